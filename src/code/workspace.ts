/** A file or folder, as `scheme://authority/path` with nothing escaped and no slash at its end. */
export type Place = string;

export interface GitState {
  commit?: string;
  /** The branch has commits that its upstream lacks. */
  isAhead?: boolean;
  /** URLs as they are configured, credentials and all; the one that is pushed to first. */
  remotes: string[];
  /** What differs from the commit. `from` is where a renamed file was. */
  changes: { file: Place; from?: Place }[];
}

/** What takes Git's own program. Paths start at the repository's root, and hashes are hexadecimal. */
export interface History {
  has(commit: string): Promise<boolean>;
  /** The newest commit that both this one and the checkout come from. */
  sharedWith(commit: string): Promise<string | undefined>;
  /** A file's text, by the hash of its content or of a commit that has it. */
  read(hash: string, path: string, kind: 'blob' | 'commit'): Promise<string | undefined>;
  /** The name that a file has now, if Git sees that it was renamed since that commit, or ever. */
  renamed(path: string, since?: string): Promise<string | undefined>;
  /** Some of the files that have each of these lines, untracked ones included. */
  filesWith(lines: string[]): Promise<string[]>;
  /** The value of a file's `merge` attribute, as `git check-attr` words it. */
  mergeRule(path: string): Promise<string | undefined>;
  /** Whether a remote's branch had the commit at the last fetch or push. `undefined` for an unknown commit. */
  isPushed(commit: string): Promise<boolean | undefined>;
  /** Whether a commit would store the file with other line ends than it has. */
  convertsLineEnds(path: string): Promise<boolean>;
}

/** All that this layer knows of the editor's files. They may be on another machine. */
export interface Workspace {
  folders(): Place[];
  /** The roots of the repositories that Git has open. */
  repositories(): Promise<Place[]>;
  /** `undefined` without Git, as in an untrusted workspace. */
  git(root: Place): Promise<GitState | undefined>;
  /** `undefined` without Git, and in a remote window if Natter does not run where the files are. */
  history(root: Place): Promise<History | undefined>;
  /** Git on the computer that Natter runs on, which need not be the one with the files. */
  gitProgram(): Promise<string | undefined>;
  kindOf(place: Place): Promise<'file' | 'folder' | 'link' | undefined>;
  /** The editor's text, unsaved changes included, without a byte-order mark. Rejects for a binary file. */
  read(file: Place): Promise<string>;
  /** `undefined` if that commit lacks the file. */
  readCommitted(file: Place, commit: string): Promise<string | undefined>;
  /** The files directly in a folder. */
  filesIn(folder: Place): Promise<Place[]>;
  /** The files, anywhere in the workspace, that have one of these names. */
  named(names: string[]): Promise<Place[]>;
  /** Some of the files that have this text, in any case, in their own name or a folder's. */
  containing(text: string): Promise<Place[]>;
}

export function nameOf(place: Place): string {
  return place.slice(place.lastIndexOf('/') + 1);
}

/** The path from the folder down to the place, if it is inside. */
export function pathFrom(folder: Place, place: Place): string | undefined {
  return place.startsWith(`${folder}/`) ? place.slice(folder.length + 1) : undefined;
}

/** The nearest folder, from this one up, that is a repository's root. It needs no Git. */
export async function rootAbove(workspace: Workspace, start: Place): Promise<Place | undefined> {
  for (let at = start; /:\/\/.*\//.test(at); at = at.slice(0, at.lastIndexOf('/'))) {
    if (await workspace.kindOf(`${at}/.git`)) return at;
  }
  return undefined;
}

/** Every folder that a path written by someone else may be relative to. */
export async function rootsOf(workspace: Workspace): Promise<Place[]> {
  const folders = workspace.folders();
  const above = await Promise.all(folders.map((folder) => rootAbove(workspace, folder)));
  const all = [...above, ...folders, ...(await workspace.repositories())];
  return [...new Set(all.filter((root) => root !== undefined))];
}

export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}
