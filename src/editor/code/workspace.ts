/** Implements `Workspace` for `src/code` with only URIs and commands, which also work on a remote host. */
import * as vscode from 'vscode';
import { gitHistory } from '../../code/git-history';
import { gitOnPath } from '../../code/run-git';
import {
  nameOf,
  type GitState,
  type History,
  type Place,
  type Workspace,
} from '../../code/workspace';
import { formatBytes, LIMITS } from '../../model/limits';
import { badInput, NatterError } from '../../model/problem';

const NOT_OWN = '**/{node_modules,.git}/**';

interface GitChange {
  uri: string;
  originalUri: string;
}

/** The result of `git.api.getRepositoryState`. */
interface RepositoryState {
  HEAD?: { commit?: string; ahead?: number; upstream?: { remote: string } };
  remotes: { name: string; fetchUrl?: string; pushUrl?: string }[];
  indexChanges: GitChange[];
  workingTreeChanges: GitChange[];
}

/** What the Git extension exports. `getAPI` throws while Git is turned off or missing. */
interface GitExtension {
  getAPI(version: 1): { git: { path: string } };
}

export function toPlace({ scheme, authority, path }: vscode.Uri): Place {
  const spelled = path.replace(/^\/[A-Z]:/, (drive) => drive.toLowerCase()).replace(/\/$/, '');
  return `${scheme}://${authority}${spelled}`;
}

export function toUri(place: Place): vscode.Uri {
  const [, scheme = '', authority, path] = /^([^:]+):\/\/([^/]*)(.*)$/s.exec(place) ?? [];
  return vscode.Uri.from({ scheme, authority, path: path || '/' });
}

/** The Git extension runs where the files are, so it sees a remote workspace's files as local. */
function remoteFolder(): vscode.Uri | undefined {
  return vscode.workspace.workspaceFolders?.find(({ uri }) => uri.scheme === 'vscode-remote')?.uri;
}

function forGit(place: Place): vscode.Uri {
  const uri = toUri(place);
  return uri.scheme === 'vscode-remote' ? uri.with({ scheme: 'file', authority: '' }) : uri;
}

function fromGit(text: string): Place {
  const uri = vscode.Uri.parse(text);
  return toPlace(remoteFolder()?.with({ path: uri.path }) ?? uri);
}

async function askGit<Answer>(question: string, ...args: unknown[]): Promise<Answer | undefined> {
  try {
    return await vscode.commands.executeCommand<Answer>(`git.api.${question}`, ...args);
  } catch {
    return undefined;
  }
}

async function readText(uri: vscode.Uri, as: vscode.Uri): Promise<string> {
  const name = nameOf(as.path);
  if ((await vscode.workspace.fs.stat(uri)).size > LIMITS.sourceFileBytes)
    throw new NatterError(
      'too-large',
      vscode.l10n.t('{0} is over {1}.', name, formatBytes(LIMITS.sourceFileBytes)),
    );
  const bytes = await vscode.workspace.fs.readFile(uri);
  try {
    return await vscode.workspace.decode(bytes, { uri: as });
  } catch {
    throw badInput(vscode.l10n.t('{0} is not a text file.', name));
  }
}

async function git(root: Place): Promise<GitState | undefined> {
  // If this repository is not open, Git would answer for an open one that contains it.
  if (!(await WORKSPACE.repositories()).includes(root)) return undefined;
  const state = await askGit<RepositoryState>('getRepositoryState', forGit(root).toString());
  if (!state) return undefined;
  const rank = ({ name }: { name: string }): number =>
    [state.HEAD?.upstream?.remote, 'origin', name].indexOf(name);
  const changes = [...state.workingTreeChanges, ...state.indexChanges].map(
    ({ uri, originalUri }) => [uri, { file: fromGit(uri), from: fromGit(originalUri) }] as const,
  );
  return {
    commit: state.HEAD?.commit,
    isAhead: (state.HEAD?.ahead ?? 0) > 0,
    remotes: state.remotes
      .toSorted((a, b) => rank(a) - rank(b))
      .flatMap(({ fetchUrl, pushUrl }) => fetchUrl ?? pushUrl ?? []),
    changes: [...new Map(changes).values()],
  };
}

/** The Git extension is in this host only if the files are on this machine, and the workspace is trusted. */
async function editorsGit(): Promise<string | undefined> {
  try {
    const extension = await vscode.extensions.getExtension<GitExtension>('vscode.git')?.activate();
    return vscode.workspace.isTrusted ? extension?.getAPI(1).git.path : undefined;
  } catch {
    return undefined;
  }
}

async function history(root: Place): Promise<History | undefined> {
  const uri = toUri(root);
  if (uri.scheme !== 'file' || !(await WORKSPACE.kindOf(`${root}/.git`))) return undefined;
  const program = await editorsGit();
  if (program === undefined) return undefined;
  return gitHistory({
    program,
    folder: uri.fsPath,
    decode: (bytes, path) => vscode.workspace.decode(bytes, { uri: toUri(`${root}/${path}`) }),
  });
}

export const WORKSPACE: Workspace = {
  git,
  history,
  gitProgram: async () => (await editorsGit()) ?? gitOnPath(),
  folders: () => vscode.workspace.workspaceFolders?.map(({ uri }) => toPlace(uri)) ?? [],
  repositories: async () => ((await askGit<string[]>('getRepositories')) ?? []).map(fromGit),

  async kindOf(place) {
    const stat = await vscode.workspace.fs.stat(toUri(place)).then(undefined, () => undefined);
    if (!stat) return undefined;
    if (stat.type & vscode.FileType.SymbolicLink) return 'link';
    return stat.type & vscode.FileType.File ? 'file' : 'folder';
  },

  async read(file) {
    const open = vscode.workspace.textDocuments.find(({ uri }) => toPlace(uri) === file);
    return open?.isDirty ? open.getText() : readText(toUri(file), toUri(file));
  },

  async readCommitted(file, ref) {
    const uri = forGit(file);
    const path = remoteFolder() ? uri.path.replace(/^\/(?=[a-z]:)/, '') : uri.fsPath;
    try {
      return await readText(
        uri.with({ scheme: 'git', query: JSON.stringify({ path, ref }) }),
        toUri(file),
      );
    } catch (error) {
      if (error instanceof NatterError) throw error;
      return undefined;
    }
  },

  async filesIn(folder) {
    const entries = await vscode.workspace.fs
      .readDirectory(toUri(folder))
      .then(undefined, () => []);
    return entries.flatMap(([name, type]) =>
      type === vscode.FileType.File ? `${folder}/${name}` : [],
    );
  },

  async containing(text) {
    // A glob cannot ignore case, and some characters would be its syntax.
    const part = text.replace(/./gsu, (one) =>
      /\p{L}/u.test(one)
        ? `[${one.toLowerCase()}${one.toUpperCase()}]`
        : /[\w.-]/.test(one)
          ? one
          : '?',
    );
    const name = part ? `*${part}*` : '*';
    const lists = await Promise.all(
      [`**/${name}`, `**/${name}/**`].map((glob) =>
        vscode.workspace.findFiles(glob, NOT_OWN, 1000),
      ),
    );
    return lists.flat().map(toPlace);
  },

  async named(names) {
    const pattern = `**/{${names.join()}}`;
    return (await vscode.workspace.findFiles(pattern, NOT_OWN, 1000)).map(toPlace);
  },
};
