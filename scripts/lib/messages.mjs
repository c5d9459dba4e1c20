/** The messages that the source passes to `t` and to `vscode.l10n.t`. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from './paths.mjs';

/** @type {(path: string, text: string) => ts.SourceFile} */
export const parse = (path, text) => ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);

export function sourceFiles() {
  return ['src', 'webview']
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => parse(path.replaceAll('\\', '/'), readFileSync(join(ROOT, path), 'utf8')));
}

/** @param {ts.Node} node */
export function* nodesIn(node) {
  yield node;
  const children = [];
  node.forEachChild((child) => void children.push(child));
  for (const child of children) yield* nodesIn(child);
}

/** @param {ts.Node} node */
export function isTranslating(node) {
  return ts.isCallExpression(node) && /^((vscode\.)?l10n\.)?t$/.test(node.expression.getText());
}

/** @param {ts.Node} node */
export function placeOf(node) {
  const file = node.getSourceFile();
  return `${file.fileName}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

/** Each message as its own translation. Throws if one is not written out in its call. */
export function extractMessages(files = sourceFiles()) {
  const calls = files.flatMap((file) => [...nodesIn(file)].filter(isTranslating));
  const messages = calls.map((call) => {
    const [first] = call.arguments;
    if (first && ts.isStringLiteralLike(first)) return first.text;
    throw new Error(`${placeOf(call)}: the first argument of t() must be a literal.`);
  });
  return Object.fromEntries(messages.sort().map((message) => [message, message]));
}
