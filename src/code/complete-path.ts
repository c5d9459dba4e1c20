/** The workspace's files that fit what is typed after `#` in the composer. */
import { nameOf, pathFrom, rootsOf, type Workspace } from './workspace';

const MOST = 8;

/** Paths start at the repository's root, as the other side will resolve them. The best match is first. */
export async function completePath(workspace: Workspace, typed: string): Promise<string[]> {
  const wanted = typed.toLowerCase().replace(/^\.?\//, '');
  const lastName = wanted.split('/').findLast(Boolean) ?? '';
  const [roots, files] = await Promise.all([rootsOf(workspace), workspace.containing(lastName)]);
  const paths = files.flatMap(
    (file) => roots.map((root) => pathFrom(root, file)).find(Boolean) ?? [],
  );
  function rank(path: string): number {
    const name = nameOf(path).toLowerCase();
    return name.startsWith(lastName) ? 0 : name.includes(lastName) ? 1 : 2;
  }
  return [...new Set(paths)]
    .filter((path) => path.toLowerCase().includes(wanted) && !/[\n`:]/.test(path))
    .sort((a, b) => rank(a) - rank(b) || a.length - b.length || (a < b ? -1 : 1))
    .slice(0, MOST);
}
