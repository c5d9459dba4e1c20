/** Finds text for the user that a translation would not reach. */
import ts from 'typescript';
import { isTranslating, nodesIn, placeOf } from '../../scripts/lib/messages.mjs';

/** Attributes, properties and variables whose value the user reads. */
const SHOWN =
  /^(aria-label|alt|title|label|openLabel|placeholder|description|detail|prompt|tooltip|button|word)$/i;
const SHOWING = /\b(NatterError|show\w+Message|setStatusBarMessage|showProblem|tell)$/;
/** What is given to these is for a log or a programmer. */
const NOT_FOR_USERS =
  /(\blog\.\w+|\bdescribeFault|\bquietly|\b(Type|Range|Syntax|Xml|XmlLimit)Error|\bRegExp|^Error)$/;
const SENTENCE = /(^|\. )[A-Z][a-z']* [a-zA-Z…]*[a-z…]| [a-z]{2,}( …)?[.?…]$/;
/** Elsewhere these have sentences only. Here one capitalised word is likely to be shown too. */
const FACING = /^(webview|src\/(view|editor))\//;
const WORD = /^[A-Z][a-z]+…?$/;
const KEYS = /^(Enter|Escape|Tab|Delete)$/;

function textOf(node) {
  if (ts.isStringLiteralLike(node) || ts.isJsxText(node)) return node.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head, ...node.templateSpans.map(({ literal }) => literal)]
    .map(({ text }) => text)
    .join('…');
}

/** The expression that this may be the value of, or a part of. */
function whole(node) {
  const { parent } = node;
  const isPart =
    ts.isParenthesizedExpression(parent) ||
    ts.isTemplateSpan(parent) ||
    ts.isTemplateExpression(parent) ||
    (ts.isConditionalExpression(parent) && parent.condition !== node) ||
    (ts.isBinaryExpression(parent) && /^(\+|\?\?|\|\||&&)$/.test(parent.operatorToken.getText())) ||
    (ts.isCallExpression(parent) && parent.expression.getText() === 'plain');
  return isPart ? whole(parent) : node;
}

function isProse(node, text: string): boolean {
  if (ts.isJsxText(node)) return true;
  const value = whole(node);
  const holder = ts.isJsxExpression(value.parent) ? value.parent.parent : value.parent;
  const callee = ts.isCallOrNewExpression(holder) ? holder.expression.getText() : '';
  const isFirst = holder.arguments?.[0] === value;
  if (isFirst && (isTranslating(holder) || callee.endsWith('NatterError'))) return false;
  if (NOT_FOR_USERS.test(callee) || text.endsWith('@example.org')) return false;
  return (
    ts.isJsxElement(holder) ||
    ts.isJsxFragment(holder) ||
    SHOWING.test(callee) ||
    SHOWN.test(holder.name?.getText() ?? '') ||
    SENTENCE.test(text) ||
    (FACING.test(node.getSourceFile().fileName) && WORD.test(text) && !KEYS.test(text))
  );
}

/** Each as `path:line: text`, with `…` for what a template fills in. */
export function untranslatedIn(file: ts.SourceFile): string[] {
  return [...nodesIn(file)].flatMap((node) => {
    const text =
      textOf(node)
        ?.replace(/\$\(.*?\)/g, '')
        .trim() ?? '';
    return /[a-z]{2}/i.test(text) && isProse(node, text) ? `${placeOf(node)}: ${text}` : [];
  });
}

/** Calls that run as their module loads, which is before it has a translation. */
export function tooEarlyIn(file: ts.SourceFile): string[] {
  return [...nodesIn(file)]
    .filter((node) => isTranslating(node) && node.expression.getText() === 't')
    .filter((node) => !ts.findAncestor(node, ts.isFunctionLike))
    .map(placeOf);
}
