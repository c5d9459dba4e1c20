/**
 * Recognises code that was pasted without a fence, whose `# comments`, `- entries` and `**kwargs` are not
 * Markdown. A wrong guess only shows a paragraph as it was typed.
 */

/** What no sentence looks like, even as an item of a list. */
const SURELY_CODE = [
  /[=(].*[;{]$|^[\])}]+[;,]?$|^(\S+ ){1,4}\{$/,
  /^(return|break|continue|import|package|use|using|int|let|var)\b.*;$/,
  /^(#!\/|#(include|define|pragma|ifn?def|endif)\b|\/\*|\*\/|\/\/ |>>> |@@ .* @@|diff --git |(---|\+\+\+) [ab]\/)/,
  /^(def|class|if|elif|for|while|with|except) .*[(=<>[].*:$|^(class \w+|try|else):$/,
];

/** A bare `#` or `*`, or a row of dashes after one, is part of a longer comment. */
const COMMENT =
  /^(#+|\*|#+ [#=*-]{4,}.*|#[=*-]{4,}.*|#\w+=.*|# *(define|include|ifn?def) \S+[A-Z_>"].*|.*\*\/)$/;

const LIKELY_CODE = [
  // A path, a keyword of the shell, more symbols than a sentence has, or columns.
  /^\/\w+\/\S+$|^(fi|esac)$|; (then|do)$/,
  /^([^$\\{}=;]*[$\\{}=;]){3}|^\S+ {2,}\S|\S\t/,
  // An assignment, a call, an import.
  /^(\w+ )?[*&$@]?[\w.[\]'"-]+ ?(:|\+|\?)?= ?[^\s=]/,
  /^(\w+ )?[\w.$]+\(.*[(),]$/,
  /^(import [\w.]+( as \w+)?|from \S+ import .+|return\b.{0,20}[^.])$/,
  // A shell's prompt, a common program, or any program with an option.
  /^(\$ \S|\.\/|(sudo|npm|npx|yarn|pnpm|git|cd|ls|echo|export|source|set|apt|apt-get|brew|pip3?|python3?|node|cargo|curl|wget|docker|kubectl|mkdir|rm|cp|mv|chmod|ssh) [^\sA-Z](?!.*[a-z][.?!]$)|make( \S+)?$)/,
  /^[a-z][\w./-]*( \S+){0,2} --?[a-zA-Z]\S*( |$)/,
  // A Dockerfile, SQL, YAML, JSON, an INI section, a tag, a line of .gitignore.
  /^(FROM|RUN|COPY|WORKDIR|ENV|CMD|SELECT|INSERT|UPDATE|CREATE|WHERE) \S/,
  /^[a-z_][\w.-]*: (\S+|["'[{].*)$|^"[^"]*": /,
  /^\[[\w.-]+\]$|^<\/?[a-z][^>]*>$/,
  /^(\*\.\w+|[\w.-]+\/|\.[a-z]\w+)$/,
];

const MARKDOWN_START = /^(?:[-+*]|\d{1,9}[.)]|#{1,6}) +|^(?=\|)/;
/** Longer lines are judged by their start. */
const LONGEST = 300;

interface Line {
  start: number;
  /** Without the marks of quotations, inline code, links and trailing space. */
  text: string;
  isMarkdown: boolean;
}

/** Bold words, a link with text or a task, which code hardly ever has. */
const SURELY_MARKDOWN = /(^|\s)\*\*[^\s*][^*]*\*\*(?!\w)|\]\(https?:|^[-*] \[[ x]\] /;
const PATCH = /^(@@ .* @@|diff --git )/;

/** Whether two lines in a row can only be code. */
function isCodePair(text: string, next: string): boolean {
  if (text.trimStart().startsWith('# '))
    // Two lines of comment, or a comment and a command, neither written as a sentence.
    return (
      next.trimStart().startsWith('# ') ||
      (/# [a-z]/.test(text) && /^[a-z]\S* .*[^.?!:]$/.test(next))
    );
  // The two sides of a diff, or a key of YAML with a key under it.
  if (/^-(?!--)/.test(text) && next.startsWith('+')) return true;
  return (
    /^ *(- )?[a-z_][\w.-]*:( .*)?$/.test(text) &&
    (text.endsWith(':') ? /^[ -]+[a-z_][\w.-]*:( |$)/ : /^ +[a-z_][\w.-]*:( |$)/).test(next)
  );
}

function isCode(lines: Line[]): boolean {
  let [code, prose] = [0, 0];
  for (const [index, { text, isMarkdown }] of lines.entries()) {
    const trimmed = text.trimStart();
    const own = trimmed.replace(MARKDOWN_START, '');
    const next = lines[index + 1]?.text ?? '';
    if (COMMENT.test(trimmed) || isCodePair(text, next)) return true;
    if (trimmed.startsWith('# ')) continue;
    if (isMarkdown) prose += 2;
    else if (/^ *[a-z_][\w.-]*:$/.test(text) && /^\s+\S/.test(next)) code += 2;
    else if (SURELY_CODE.some((pattern) => pattern.test(own))) code += 2;
    // An item may as well be one of YAML, or a line of a comment.
    else if (MARKDOWN_START.test(trimmed)) prose += text === trimmed ? 0.6 : 0;
    else if (LIKELY_CODE.some((pattern) => pattern.test(own))) code++;
    else if (!/^ {4}|^\t/.test(text)) prose++;
  }
  return code > 0 && code >= prose;
}

/** Runs of lines between blank lines, in groups between fenced blocks and headings below the first level. */
function paragraphsOf(body: string): Line[][][] {
  const groups: Line[][][] = [[[]]];
  let [start, isFenced] = [0, false];
  for (const whole of body.split('\n')) {
    const text = whole
      .slice(0, LONGEST)
      .replace(/^(?!>>> )(> ?)+/, '')
      .replace(/(`+)[^`]+\1|!?\[[^[\]]*\]\(https?:\S*\)|https?:\/\/\S+|&\w+;/g, '…')
      .trimEnd();
    const hasFence = whole.split('```').length % 2 === 0;
    const paragraphs = groups.at(-1) as Line[][];
    if (hasFence) isFenced = !isFenced;
    if (hasFence || isFenced || (/^#{2,6} +[^#\s]/.test(text) && !COMMENT.test(text)))
      groups.push([[]]);
    else if (text === '') paragraphs.push([]);
    else
      paragraphs
        .at(-1)
        ?.push({ start, text, isMarkdown: SURELY_MARKDOWN.test(whole.slice(0, LONGEST)) });
    start += whole.length + 1;
  }
  return groups.map((paragraphs) => paragraphs.filter(({ length }) => length > 0));
}

/** The lines from one row of tildes to the next, which Markdown fences and other clients do not. */
function betweenTildes(body: string): number[] {
  const starts: number[] = [];
  let [start, open] = [0, undefined as number[] | undefined];
  for (const line of body.includes('~~~') ? body.split('\n') : []) {
    const isFence = /^~~~\w*\s*$/.test(line);
    open?.push(start);
    if (isFence) for (const one of open ?? []) starts.push(one);
    if (isFence) open = open ? undefined : [];
    start += line.length + 1;
  }
  return starts;
}

/** The offsets at which the lines of pasted code start. */
export function findPastedCode(body: string): Set<number> {
  const starts = new Set(betweenTildes(body));
  const hasTitle = /^# .*\r?\n\r?\n/.test(body) && /^## /m.test(body);
  for (const paragraphs of paragraphsOf(body)) {
    const verdicts = paragraphs.map(isCode);
    const hasCode = verdicts.includes(true);
    // Near code, a single `#` starts a comment.
    const isComment = ({ start, text }: Line): boolean =>
      hasCode && /^\s*# /.test(text) && !(start === 0 && hasTitle);
    let isInPatch = false;
    for (const [index, lines] of paragraphs.entries()) {
      // A blank line of context does not end a patch.
      isInPatch =
        (isInPatch && lines.every(({ text }) => /^[-+ ]/.test(text))) ||
        lines.some(({ text }) => PATCH.test(text));
      if (verdicts[index] || isInPatch || lines.some(isComment))
        for (const { start } of lines) starts.add(start);
    }
  }
  return starts;
}
