import { h, type ComponentChildren, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { hasBarePatch } from '../../src/model/code/snippet';
import type { ChatMessage } from '../../src/model/messages/chat';
import type { RichNode } from '../../src/model/messages/rich-text';
import { hostToShow, linkSpans } from '../../src/model/text/links';
import type { ParsedText } from '../../src/model/text/nodes';
import { allSpans, ME, parseText } from '../../src/model/text/parse';
import { patchAction } from '../code/actions';
import { useForge } from '../code/forge';
import { useKnownPaths } from '../code/locations';
import { drawBlocks } from './blocks';
import { drawSpans, Link, type Drawing } from './spans';

/** A preview has no `id`. */
type Text = Pick<ChatMessage, 'body' | 'sources' | 'rich' | 'mentions' | 'unstyled'> & {
  id?: string;
};

const linked = (drawing: Drawing): ComponentChildren => drawSpans(linkSpans(drawing.body), drawing);

const textOf = (node: RichNode): string =>
  typeof node === 'string' ? node : node.children.map(textOf).join('');

function drawRich(node: RichNode, drawing: Drawing): ComponentChildren {
  if (typeof node === 'string') return drawing.isInLink ? node : linked({ ...drawing, body: node });
  const { tag, href, children } = node;
  const isInLink = drawing.isInLink === true || tag === 'a';
  const inner = children.map((child) => drawRich(child, { ...drawing, isInLink }));
  if (href === undefined) return h(tag, null, ...inner);
  if (drawing.isInLink) return inner;
  return (
    <Link href={href} host={hostToShow(href, textOf(node))}>
      {inner}
    </Link>
  );
}

function inlineCodeIn(body: string, parsed: ParsedText | undefined): string[] {
  return allSpans(body.includes('`') ? (parsed?.blocks ?? []) : []).flatMap((span) => {
    const inner = span.kind === 'styled' && span.styles.includes('code') && span.children[1];
    return inner ? body.slice(inner.start, inner.end) : [];
  });
}

/** `actor` is the name that replaces "/me". */
export function MessageText({ message, actor }: { message: Text; actor: string }): VNode {
  const { body, rich, mentions, unstyled } = message;
  const isAction = body.startsWith(ME) && !rich;
  const parsed = useMemo(
    () => (rich || unstyled ? undefined : parseText(body)),
    [body, rich, unstyled],
  );
  const paths = useKnownPaths(
    body,
    useMemo(() => inlineCodeIn(body, parsed), [parsed]),
  );
  const forge = useForge(body);
  const content = useMemo(() => {
    if (rich) return rich.map((node) => drawRich(node, { body, paths, forge }));
    const drawing = { body, paths, forge, mentions, skip: isAction ? ME.length : 0 };
    return parsed ? drawBlocks(message, parsed, drawing) : linked(drawing);
  }, [body, rich, mentions, parsed, paths, forge]);
  const barePatch = useMemo(
    () => message.id !== undefined && hasBarePatch({ body }) && patchAction(body),
    [body, message.id],
  );
  const kind = rich ? 'rich' : parsed?.isMarkdown ? 'markdown' : '';
  return (
    <div class={`body ${kind} ${isAction ? 'action' : ''}`} dir="auto">
      {isAction && [<bdi>{actor}</bdi>, ' ']}
      {content}
      {barePatch && (
        <div class="bare-patch">
          <button class="link" onClick={barePatch.run}>
            {barePatch.title}
          </button>
        </div>
      )}
    </div>
  );
}

/** The text that comes with a file or a call. It gets links, but no styling. */
export function Caption({ text }: { text: string }): VNode {
  const paths = useKnownPaths(text);
  return (
    <div class="body caption" dir="auto">
      {linked({ body: text, paths })}
    </div>
  );
}
