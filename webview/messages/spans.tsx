import { h, type ComponentChildren, type VNode } from 'preact';
import { findReferences, type Forge } from '../../src/model/code/references';
import type { ChatMessage } from '../../src/model/messages/chat';
import { isMessageLink } from '../../src/model/text/links';
import type { Range, Span } from '../../src/model/text/nodes';
import { withReferences } from '../code/forge';
import { asFile, partWithPlaces, type Paths } from '../code/locations';
import { TextButton } from '../controls';
import { post } from '../host';

/** What is needed to draw the spans of one body. */
export interface Drawing {
  body: string;
  paths: Paths;
  forge?: Forge;
  mentions?: ChatMessage['mentions'];
  hidesMarkers?: boolean;
  /** Nothing before this offset is drawn. */
  skip?: number;
  isInLink?: boolean;
}

interface LinkProps {
  href: string;
  host: string | undefined;
  children: ComponentChildren;
}

/** The editor would hand a link to a chat or a message to another program. */
export function Link({ href, host, children }: LinkProps): VNode {
  const isOwn = /^xmpp:/i.test(href) || isMessageLink(href);
  const title = host === undefined ? undefined : href;
  return (
    <>
      {isOwn ? (
        <TextButton title={title} onClick={() => post({ kind: 'link', uri: href })}>
          {children}
        </TextButton>
      ) : (
        <a href={href} title={title}>
          {children}
        </a>
      )}
      {host !== undefined && [' ', <bdi class="host" dir="ltr">{`(${host})`}</bdi>]}
    </>
  );
}

/** A mention inside a link is left as part of the link. */
function words({ start, end }: Range, drawing: Drawing): ComponentChildren {
  const { body, paths, forge, mentions = [], skip = 0, isInLink } = drawing;
  let done = Math.max(start, skip);
  if (isInLink) return body.slice(done, end);
  const linked = (to: number): ComponentChildren =>
    partWithPlaces(body, { start: done, end: to }, paths, (rest) => withReferences(rest, forge));
  const marked = mentions
    .filter(([from, to]) => from >= done && to <= end)
    .map(([from, to]) => [linked(from), <mark>{body.slice(from, (done = to))}</mark>]);
  return [marked, linked(end)];
}

function code({ start, end }: Range, { body, paths, forge, isInLink }: Drawing): ComponentChildren {
  const text = body.slice(start, end);
  if (isInLink) return text;
  const [reference] = forge ? findReferences(text) : [];
  const isHash = reference?.kind === 'commits' && reference.id === text;
  return isHash ? withReferences(text, forge) : asFile(text, paths);
}

export function drawSpans(spans: Span[], drawing: Drawing, drawText = words): ComponentChildren {
  return spans.map((span) => {
    switch (span.kind) {
      case 'text':
        return drawText(span, drawing);
      case 'marker':
        return (
          !drawing.hidesMarkers && (
            <span class="marker">{drawing.body.slice(span.start, span.end)}</span>
          )
        );
      case 'styled':
        return span.styles.reduceRight(
          (inner, style) => h(style, null, inner),
          drawSpans(span.children, drawing, span.styles.includes('code') ? code : words),
        );
      case 'link': {
        const inner = drawSpans(span.children, { ...drawing, isInLink: true });
        if (drawing.isInLink) return <span title={span.href}>{inner}</span>;
        return (
          <Link href={span.href} host={span.host}>
            {inner}
          </Link>
        );
      }
    }
  });
}
