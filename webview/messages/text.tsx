import { h, type ComponentChildren, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { codeIn } from '../../src/model/code/snippet';
import type { ChatMessage } from '../../src/model/messages/chat';
import type { RichNode } from '../../src/model/messages/rich-text';
import { parseStyling, type Block, type Range, type Span } from '../../src/model/messages/styling';
import { CodeBlock } from '../code/code-block';
import { useKnownPaths, withPlaces, type Paths } from '../code/locations';
import { post } from '../host';
import { splitLinks } from './links';

type Text = Pick<ChatMessage, 'id' | 'body' | 'sources' | 'rich' | 'mentions' | 'unstyled'>;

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

/** A mention inside a link is left as part of the link. */
function linked(
  text: string,
  paths: Paths,
  mentions: ChatMessage['mentions'] = [],
): ComponentChildren {
  let end = 0;
  return splitLinks(text).map(({ text: piece, href }) => {
    let done = end;
    end += piece.length;
    if (href !== undefined) return <Link text={piece} href={href} />;
    const marked = mentions
      .filter(([from, to]) => from >= done && to <= end)
      .map(([from, to]) => [
        withPlaces(text.slice(done, from), paths),
        <mark>{text.slice(from, (done = to))}</mark>,
      ]);
    return [marked, withPlaces(text.slice(done, end), paths)];
  });
}

function drawn(node: RichNode, paths: Paths, inLink: boolean): ComponentChildren {
  if (typeof node === 'string') return inLink ? node : linked(node, paths);
  const { tag, href, children } = node;
  // The sender chooses a link's text, so its URL is shown on hover.
  return h(
    tag,
    { href, title: href },
    ...children.map((child) => drawn(child, paths, inLink || tag === 'a')),
  );
}

/** Renders a body's styling. The markers stay visible, but dimmed. */
function styled(message: Text, blocks: Block[], paths: Paths): ComponentChildren {
  const { id, body, mentions = [] } = message;
  const codes = new Map(codeIn(message, blocks).map((code) => [code.block as Block, code]));
  // The caption and permalink lines are hidden, since the code block shows the same information.
  const folded = new Set(
    [...codes.values()].flatMap(({ caption, permalink }) => [caption?.end, permalink?.end]),
  );
  const marker = (start: number, end: number): ComponentChildren =>
    end > start && <span class="marker">{body.slice(start, end)}</span>;
  const words = ({ start, end }: Range): ComponentChildren =>
    linked(
      body.slice(start, end),
      paths,
      mentions.map(([from, to]) => [from - start, to - start]),
    );
  function span({ start, end, style, children = [] }: Span): ComponentChildren {
    if (!style) return words({ start, end });
    const inner =
      style === 'code' ? withPlaces(body.slice(start + 1, end - 1), paths) : children.map(span);
    return h(style, null, marker(start, start + 1), inner, marker(end - 1, end));
  }
  function block(one: Block, index: number, all: Block[]): ComponentChildren {
    if (one.kind === 'quote') return <blockquote>{one.blocks.map(block)}</blockquote>;
    if (one.kind === 'code') {
      const code = codes.get(one);
      const fence = body.slice(one.opening.from, one.opening.end);
      const permalink =
        code?.permalink && body.slice(code.permalink.start, code.permalink.end).trim();
      return code && <CodeBlock {...{ id, code, fence, permalink, paths }} />;
    }
    if (folded.has(one.line.end)) return undefined;
    // A block already starts a new line, so no line break is added before it, unless the line is empty.
    const breaks =
      all[index + 1]?.kind === 'line' || (one.line.start === one.line.end && all.length > 1);
    return [marker(one.line.start, one.line.from), one.spans.map(span), breaks && '\n'];
  }
  return blocks.map(block);
}

const ME = '/me ';

/** `actor` is the name that replaces "/me". */
export function MessageText({ message, actor }: { message: Text; actor: string }): VNode {
  const { body, rich, mentions, unstyled } = message;
  const isAction = body.startsWith(ME) && !rich;
  const paths = useKnownPaths(body);
  const content = useMemo(() => {
    if (rich) return rich.map((node) => drawn(node, paths, false));
    if (unstyled && !isAction) return linked(body, paths, mentions);
    return styled(message, parseStyling(body, isAction ? ME.length : 0), paths);
  }, [body, rich, mentions, unstyled, paths]);
  return (
    <div class={`body ${rich ? 'rich' : ''} ${isAction ? 'action' : ''}`} dir="auto">
      {isAction && [<bdi>{actor}</bdi>, ' ']}
      {content}
    </div>
  );
}

/** The text that comes with a file or a call. It gets links, but no styling. */
export function Caption({ text }: { text: string }): VNode {
  const paths = useKnownPaths(text);
  return (
    <div class="body caption" dir="auto">
      {linked(text, paths)}
    </div>
  );
}
