import { h, type ComponentChildren, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ChatMessage } from '../src/model/chat';
import type { RichNode } from '../src/model/rich-text';
import { parseStyling, type Block, type Range, type Span } from '../src/model/styling';
import { codeOf } from './code';
import { CodeBlock } from './code-block';
import { post } from './host';
import { splitLinks } from './links';

type Text = Pick<ChatMessage, 'body' | 'rich' | 'mentions' | 'unstyled'>;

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

/** Draws a body's styling. Its markers stay, but quieter. */
function styled({ body, mentions = [] }: Text, blocks: Block[]): ComponentChildren {
  const marker = (start: number, end: number): ComponentChildren =>
    end > start && <span class="marker">{body.slice(start, end)}</span>;
  const words = ({ start, end }: Range): ComponentChildren =>
    linked(
      body.slice(start, end),
      mentions.map(([from, to]) => [from - start, to - start]),
    );
  function span({ start, end, style, children = [] }: Span): ComponentChildren {
    if (!style) return words({ start, end });
    const inner = style === 'code' ? body.slice(start + 1, end - 1) : children.map(span);
    return h(style, null, marker(start, start + 1), inner, marker(end - 1, end));
  }
  function block(one: Block, index: number, all: Block[]): ComponentChildren {
    if (one.kind === 'quote') return <blockquote>{one.blocks.map(block)}</blockquote>;
    if (one.kind === 'code')
      return (
        <CodeBlock code={codeOf(body, one)} fence={body.slice(one.opening.from, one.opening.end)} />
      );
    // Between a line and a block, the block's edge is the break, unless the line is empty.
    const breaks =
      all[index + 1]?.kind === 'line' || (one.line.start === one.line.end && all.length > 1);
    return [marker(one.line.start, one.line.from), one.spans.map(span), breaks && '\n'];
  }
  return blocks.map(block);
}

const ME = '/me ';

/** `actor` is who "/me" stands for. */
export function MessageText({ message, actor }: { message: Text; actor: string }): VNode {
  const { body, rich, mentions, unstyled } = message;
  const isAction = body.startsWith(ME) && !rich;
  const content = useMemo(() => {
    if (rich) return rich.map((node) => drawn(node, false));
    if (unstyled && !isAction) return linked(body, mentions);
    return styled(message, parseStyling(body, isAction ? ME.length : 0));
  }, [body, rich, mentions, unstyled]);
  return (
    <div class={`body ${rich ? 'rich' : ''} ${isAction ? 'action' : ''}`} dir="auto">
      {isAction && [<bdi>{actor}</bdi>, ' ']}
      {content}
    </div>
  );
}
