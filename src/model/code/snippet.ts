/** Code with its source file and lines, as text that any client can show. docs/code.md has the format. */
import type { ChatMessage, CodeSource } from '../messages/chat';
import { blocksIn, type Block, type FencedCode, type Range } from '../text/nodes';
import { parseText } from '../text/parse';

export interface PatchBase extends Pick<CodeSource, 'repository' | 'commit'> {
  /** Set for a suggestion, which knows only these lines and so not where the file ends. */
  excerpt?: CodeSource;
}

export interface ReceivedPatch {
  text: string;
  base?: PatchBase;
  /** Its fence does not end, so the message may have been cut. */
  isUnclosed?: boolean;
}

/** A fenced block, and what the message says about it. */
export interface Code {
  /** The block's index in the message, from 0. Blocks in quotations and lists count too. */
  index: number;
  block: FencedCode;
  text: string;
  language: string;
  source?: CodeSource;
  /** What a patch was made against, if its caption says so. */
  base?: PatchBase;
  /** Just after the closing fence. Absent if there is none. */
  end?: number;
  /** The lines above and below the block that repeat what `source` or `base` says. */
  caption?: Range;
  permalink?: Range;
}

export type WithCode = Pick<ChatMessage, 'body' | 'sources'>;

const PLACE = '`(?<path>.{1,1000}):(?<firstLine>\\d{1,9})(?:-(?<lastLine>\\d{1,9}))?`';
const ORIGIN =
  '(?: in (?<repository>\\S{1,200}?))?(?: at (?<commit>[0-9a-f]{7,64}))?' +
  '(?: \\((?:line (?<committedLine>\\d{1,9}) there|(?<isUncommitted>not committed))\\))?';
const CAPTION = new RegExp(`^${PLACE}${ORIGIN}\\s{0,9}$`);
const PATCH_CAPTION = new RegExp(`^(?:Changes|Suggested change to ${PLACE})${ORIGIN}:\\s{0,9}$`);

/** A line of backticks would end the block, so such a line gets a zero-width space in front. */
export function fenced(text: string, language = ''): string {
  return `\`\`\`${language}\n${text.replace(/^(?=\u200b*```)/gm, '\u200b')}\n\`\`\``;
}

export function placeOf({ path, firstLine, lastLine }: CodeSource): string {
  return `${path}:${firstLine}${lastLine > firstLine ? `-${lastLine}` : ''}`;
}

/** Such as ` in natter at 1a2b3c4`. */
function originOf({ repository, commit, committedLine }: Partial<CodeSource>): string {
  const name = repository?.replace(/\s+/g, '-');
  const there = committedLine === 0 ? ' (not committed)' : ` (line ${committedLine} there)`;
  const at = commit ? ` at ${commit.slice(0, 10)}${committedLine === undefined ? '' : there}` : '';
  return (name ? ` in ${name}` : '') + at;
}

function captionOf(source: CodeSource): string {
  return `\`${placeOf(source).replace(/[\r\n]/g, ' ')}\`${originOf(source)}`;
}

/** The line above a patch, from which `baseIn` reads. */
export function patchCaption({ excerpt, ...origin }: PatchBase): string {
  return excerpt ? `Suggested change to ${captionOf(excerpt)}:` : `Changes${originOf(origin)}:`;
}

export function writeChanges(base: PatchBase, patch: string): string {
  return `${patchCaption(base)}\n${fenced(patch, 'diff')}`;
}

export function writeSnippet(
  source: CodeSource,
  { text, language, permalink }: { text: string; language: string; permalink?: string },
): string {
  return [captionOf(source), fenced(text, language), permalink ?? []].flat().join('\n');
}

export function toSource(
  fields: Partial<Record<keyof CodeSource, string>>,
): CodeSource | undefined {
  const { path, repository, commit = '', committedLine = '' } = fields;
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
    ...(/^\d{1,9}$/.test(committedLine) && { committedLine: Number(committedLine) }),
  };
}

function readCaption(
  pattern: RegExp,
  line: string,
): Record<string, string | undefined> | undefined {
  const fields = pattern.exec(line)?.groups;
  return fields?.isUncommitted ? { ...fields, committedLine: '0' } : fields;
}

export function baseIn(caption: string): PatchBase | undefined {
  const fields = readCaption(PATCH_CAPTION, caption);
  return (
    fields && { repository: fields.repository, commit: fields.commit, excerpt: toSource(fields) }
  );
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
  const caption = above ? textOf(above) : '';
  const source = toSource(readCaption(CAPTION, caption) ?? {});
  const typed = block.lines
    .map(({ start, end }) => body.slice(start, end).replace(/^\u200b(?=\u200b*```)/, ''))
    .join('\n');
  const isPatch = !source && looksLikePatch(typed);
  const base = isPatch ? baseIn(caption) : undefined;
  const link = source?.commit && below && /^https?:\/\/[!-~]+$/.exec(textOf(below))?.[0];
  const last = block.lines.at(-1)?.end ?? block.opening.end;
  const closing = /^[\s>]{0,200}`{3,}/.exec(body.slice(last, last + 400))?.[0];
  return {
    block,
    end: closing ? last + closing.length : undefined,
    // A patch's line ends may be those of a file that it creates.
    text: isPatch ? typed : typed.replace(/\r(?=\n|$)/g, ''),
    language: /^`+\s*([\w+#-]{0,30})/.exec(textOf(block.opening))?.[1] ?? '',
    source,
    base,
    caption: (source ?? base) && above,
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

/** Whether the body has a patch that was pasted without a fence. */
export function hasBarePatch(message: WithCode): boolean {
  return looksLikePatch(message.body) && !codeIn(message).some(({ text }) => looksLikePatch(text));
}

export function looksLikePatch(text: string): boolean {
  return /^--- .*\r?\n\+\+\+ .*\r?\n@@ |^diff --git /m.test(text);
}
