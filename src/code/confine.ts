/** The only way to resolve a path that someone else wrote. The result is never outside the workspace. */
import { t } from '../model/l10n';
import { pathFrom, type Place, type Workspace } from './workspace';

export type Confined = { file: Place; exists: boolean } | { refusal: string };

/** Windows drops dots and spaces at a name's end, and knows `.git` as `GIT~1` too. */
const GIT = /^(\.git|git~\d+)[. ]*$/i;
const UNSAFE = /[\p{Cc}\p{Cf}\\:]|^[. ]*$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/iu;

/** Why this path is unsafe in any workspace, or `undefined` if it is safe. */
export function refusalOf(path: string): string | undefined {
  const names = path.split('/');
  if (/^([\\/]|~\/|[a-z]:)/i.test(path)) return t('it is an absolute path');
  if (names.includes('..')) return t('it leads out of its folder');
  if (names.some((name) => GIT.test(name))) return t("it is among Git's own files");
  if (names.length > 100 || names.some((name) => UNSAFE.test(name)))
    return t('it is not a plain file name');
  return undefined;
}

export async function confine(workspace: Workspace, root: Place, path: string): Promise<Confined> {
  const refusal = refusalOf(path);
  if (refusal) return { refusal };
  const wanted = `${root}/${path}`;
  // The innermost folder, since the user may have opened a link as a folder of its own.
  const folder = workspace
    .folders()
    .filter((one) => pathFrom(one, wanted) !== undefined)
    .sort((a, b) => b.length - a.length)[0];
  if (folder === undefined) return { refusal: t('it is outside the workspace') };

  const names = (pathFrom(folder, wanted) ?? '').split('/');
  let file = folder;
  for (const [index, name] of names.entries()) {
    const [found, kind] = await lookUp(workspace, file, name);
    if (!kind) return { file: [file, ...names.slice(index)].join('/'), exists: false };
    if (kind === 'link') return { refusal: t('it leads through a symbolic link') };
    if ((kind === 'file') !== (index === names.length - 1)) return { refusal: t('it is no file') };
    file = found;
  }
  return { file, exists: true };
}

/** macOS and Linux may spell the same accented name in different code points. */
async function lookUp(
  workspace: Workspace,
  folder: Place,
  name: string,
): Promise<[Place, Awaited<ReturnType<Workspace['kindOf']>>]> {
  for (const spelling of new Set([name, name.normalize('NFC'), name.normalize('NFD')])) {
    const kind = await workspace.kindOf(`${folder}/${spelling}`);
    if (kind) return [`${folder}/${spelling}`, kind];
  }
  return [folder, undefined];
}

/** The file, if it is there and may be read. */
export async function existing(
  workspace: Workspace,
  root: Place,
  path: string,
): Promise<Place | undefined> {
  const confined = await confine(workspace, root, path);
  return 'file' in confined && confined.exists ? confined.file : undefined;
}
