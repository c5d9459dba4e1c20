import { h, type ComponentChildren, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import type { RichNode } from '../src/model/rich-text';
import { splitLinks } from './links';

function linked(text: string): ComponentChildren {
  return splitLinks(text).map(({ text: piece, href }) =>
    href === undefined ? piece : <a href={href}>{piece}</a>,
  );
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

export function MessageText({ body, rich }: Pick<ChatMessage, 'body' | 'rich'>): VNode {
  const content = useMemo(
    () => rich?.map((node) => drawn(node, false)) ?? linked(body),
    [body, rich],
  );
  return (
    <div class={rich ? 'body rich' : 'body'} dir="auto">
      {content}
    </div>
  );
}
