import { h, type ComponentChildren, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import type { RichNode } from '../src/model/rich-text';
import { post } from './host';
import { splitLinks } from './links';

/** The editor would hand an `xmpp:` link to another program. */
function Link({ text, href }: { text: string; href: string }): VNode {
  return /^xmpp:/i.test(href) ? (
    <button class="link" onClick={() => post({ kind: 'link', uri: href })}>
      {text}
    </button>
  ) : (
    <a href={href}>{text}</a>
  );
}

/** A name inside a link is left as part of the link. */
function linked(text: string, mentions: ChatMessage['mentions'] = []): ComponentChildren {
  let end = 0;
  return splitLinks(text).map(({ text: piece, href }) => {
    let done = end;
    end += piece.length;
    if (href !== undefined) return <Link text={piece} href={href} />;
    const marked = mentions
      .filter(([from, to]) => from >= done && to <= end)
      .map(([from, to]) => [text.slice(done, from), <mark>{text.slice(from, (done = to))}</mark>]);
    return [marked, text.slice(done, end)];
  });
}

function drawn(node: RichNode, inLink: boolean): ComponentChildren {
  if (typeof node === 'string') return inLink ? node : linked(node);
  const { tag, href, children } = node;
  // A link's words are the sender's choice, so where it leads is shown on hover.
  return h(
    tag,
    { href, title: href },
    ...children.map((child) => drawn(child, inLink || tag === 'a')),
  );
}

export function MessageText({
  body,
  rich,
  mentions,
}: Pick<ChatMessage, 'body' | 'rich' | 'mentions'>): VNode {
  const content = useMemo(
    () => rich?.map((node) => drawn(node, false)) ?? linked(body, mentions),
    [body, rich, mentions],
  );
  return (
    <div class={rich ? 'body rich' : 'body'} dir="auto">
      {content}
    </div>
  );
}
