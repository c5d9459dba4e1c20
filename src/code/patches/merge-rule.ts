/** How the repository wants a file merged, by the `merge` attribute in `.gitattributes`. */
import { existing } from '../confine';
import { textOf } from '../finding/moved-files';
import { nameOf, type Place, type Workspace } from '../workspace';

/** A merge driver is a program, which no message may start, so its files are merged as text. */
export type MergeRule = 'text' | 'union' | 'never';

const RULES: Record<string, MergeRule | undefined> = {
  union: 'union',
  binary: 'never',
  unset: 'never',
};

function matches(pattern: string, path: string): boolean {
  const source = pattern
    .replace(/^\//, '')
    .replace(
      /\*\*\/|\*\*|[*?.+^${}()|\\[\]]/g,
      (part) => ({ '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' })[part] ?? `\\${part}`,
    );
  return new RegExp(`^${source}$`).test(pattern.includes('/') ? path : nameOf(path));
}

/** Without Git's program, only the file at the repository's root is read. */
async function fromRootFile(
  workspace: Workspace,
  root: Place,
  path: string,
): Promise<string | undefined> {
  const file = await existing(workspace, root, '.gitattributes');
  const lines = (file && (await textOf(workspace, file)))?.split('\n') ?? [];
  return lines
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([pattern = '', ...attributes]) => (matches(pattern, path) ? attributes : []))
    .map((attribute) =>
      ['-merge', 'binary'].includes(attribute) ? 'unset' : /^merge=(.*)/.exec(attribute)?.[1],
    )
    .findLast(Boolean);
}

export async function mergeRuleOf(
  workspace: Workspace,
  root: Place,
  path: string,
): Promise<MergeRule> {
  const history = await workspace.history(root);
  const value = (await (history?.mergeRule(path) ?? fromRootFile(workspace, root, path))) ?? '';
  return (Object.hasOwn(RULES, value) ? RULES[value] : undefined) ?? 'text';
}
