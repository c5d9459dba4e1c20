/** Code with its source file and lines, as text that any client can show. docs/code.md has the format. */
import type { ChatMessage, CodeSource } from '../messages/chat';
import { blocksIn, type Block, type FencedCode, type Range } from '../text/nodes';
import { parseText } from '../text/parse';

/** A fenced block, and what the message says about it. */
export interface Code {
  /** The block's index in the message, from 0. Blocks in quotations and lists count too. */
  index: number;
  block: FencedCode;
  text: string;
  language: string;
  source?: CodeSource;
  /** The lines above and below the block that repeat what `source` says. */
  caption?: Range;
  permalink?: Range;
}

export type WithCode = Pick<ChatMessage, 'body' | 'sources'>;

const CAPTION =
  /^`(.{1,1000}):(\d{1,9})(?:-(\d{1,9}))?`(?: in (\S{1,200}))?(?: at ([0-9a-f]{7,64}))?\s{0,9}$/;

/** A line of backticks would end the block, so such a line gets a zero-width space in front. */
export function fenced(text: string, language = ''): string {
  return `\`\`\`${language}\n${text.replace(/^(?=\u200b*```)/gm, '\u200b')}\n\`\`\``;
}

export function placeOf({ path, firstLine, lastLine }: CodeSource): string {
  return `${path}:${firstLine}${lastLine > firstLine ? `-${lastLine}` : ''}`;
}

/** Such as ` in natter at 1a2b3c4`. */
export function originOf({ repository, commit }: Partial<CodeSource>): string {
  const name = repository?.replace(/\s+/g, '-');
  return (name ? ` in ${name}` : '') + (commit ? ` at ${commit.slice(0, 10)}` : '');
}

export function writeSnippet(
  source: CodeSource,
  { text, language, permalink }: { text: string; language: string; permalink?: string },
): string {
  const caption = `\`${placeOf(source).replace(/[\r\n]/g, ' ')}\`${originOf(source)}`;
  return [caption, fenced(text, language), permalink ?? []].flat().join('\n');
}

export function toSource(
  fields: Partial<Record<keyof CodeSource, string>>,
): CodeSource | undefined {
  const { path, repository, commit = '' } = fields;
  const [firstLine, lastLine] = [fields.firstLine, fields.lastLine ?? fields.firstLine].map(
    (line) => (/^\d{1,9}$/.test(line ?? '') ? Number(line) : 0),
  );
  if (!path || path.length > 1000 || !firstLine || !lastLine || lastLine < firstLine)
    return undefined;
  return {
    path,
    firstLine,
    lastLine,
    ...(repository && { repository: repository.slice(0, 200) }),
    ...(/^[0-9a-f]{7,64}$/.test(commit) && { commit }),
  };
}

function describe(
  body: string,
  block: FencedCode,
  around: (Block | undefined)[],
): Omit<Code, 'index'> {
  const textOf = ({ start, end }: Range): string => body.slice(start, end).replace(/\r$/, '');
  const [above, below] = around.map((one) =>
    one?.kind === 'line' ? { start: one.line.from, end: one.line.end } : undefined,
  );
  const [, path, firstLine, lastLine, repository, commit] =
    CAPTION.exec(above ? textOf(above) : '') ?? [];
  const source = toSource({ path, firstLine, lastLine, repository, commit });
  const link = source?.commit && below && /^https?:\/\/[!-~]+$/.exec(textOf(below))?.[0];
  return {
    block,
    text: block.lines.map((line) => textOf(line).replace(/^\u200b(?=\u200b*```)/, '')).join('\n'),
    language: /^`+\s*([\w+#-]{0,30})/.exec(textOf(block.opening))?.[1] ?? '',
    source,
    caption: source && above,
    permalink: link && URL.canParse(link) && link.includes(`/${source.commit}`) ? below : undefined,
  };
}

/** Every fenced block of a message. A block without a caption may get its source from the stanza. */
export function codeIn({ body, sources }: WithCode, blocks?: Block[]): Code[] {
  if (!body.includes('```')) return [];
  const walk = (some: Block[]): Omit<Code, 'index'>[] =>
    some.flatMap((block, at) =>
      block.kind === 'code'
        ? describe(body, block, [some[at - 1], some[at + 1]])
        : blocksIn(block).flatMap(walk),
    );
  return walk(blocks ?? parseText(body).blocks).map((code, index) => ({
    ...code,
    index,
    source: code.source ?? sources?.[index],
  }));
}

export function looksLikePatch(text: string): boolean {
  return /^--- .*\n\+\+\+ .*\n@@ |^diff --git /m.test(text);
}
