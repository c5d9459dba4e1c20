import type { Forge } from '../model/code/references';
import type { CodeSource } from '../model/messages/chat';
import { rootsOf, type Workspace } from './workspace';

export type Forges = Record<string, unknown>;

/** What a remote's URL says, without its credentials. */
export interface Remote {
  /** The repository's own name. */
  name: string;
  /** Absent for a remote on a local disk. */
  host?: string;
  /** The likely URL of the repository's web pages. */
  web?: string;
}

const SCP_LIKE = /^(?:[^/]*@)?([^/:@\\]{2,}):(?!\/\/)(.*)$/;

export function readRemote(written: string): Remote | undefined {
  const text = written.trim().replace(SCP_LIKE, 'ssh://$1/$2');
  const isWeb = /^https?:\/\//i.test(text);
  const url = /^(https?|ssh|git)\b[+\w]*:\/\//i.test(text) && URL.canParse(text) && new URL(text);
  // A password with a slash or a hash in it is not escaped in every URL that people write.
  if (url ? (url.pathname + url.search + url.hash).includes('@') : /:\/\/.*@/.test(text))
    return undefined;
  const names = (url ? url.pathname : text).replace(/\.git[\\/]*$/, '').split(/[\\/]/);
  const path = names.filter(Boolean);
  const name = path.at(-1);
  if (name === undefined) return undefined;
  if (!url) return { name };
  // People with two accounts call a host `github.com-work`, or anything, in their SSH settings.
  const host = url.hostname
    .toLowerCase()
    .replace(/^(alt)?ssh\.|(?<=\.(com|org))[-_.](?![a-z]{2}$).*/g, (part) => (isWeb ? part : ''));
  if (!isWeb && !host.includes('.')) return { name };
  return { name, host, web: `${isWeb ? url.origin : `https://${host}`}/${path.join('/')}` };
}

const FORGES = {
  github: { hosts: /github|\.ghe\.com$/, under: '', at: 'blob', until: '-L' },
  gitlab: { hosts: /gitlab/, under: '/-', at: 'blob', until: '-' },
  gitea: { hosts: /gitea|forgejo|^codeberg\.org$/, under: '', at: 'src/commit', until: '-L' },
};

/** `forges` maps a host to its software, for hosts whose name does not reveal it. */
function softwareOf({ host }: Remote, forges: Forges): (typeof FORGES)['github'] | undefined {
  if (host === undefined) return undefined;
  const all = Object.entries(FORGES);
  const [, software] =
    all.find(([kind]) => forges[host] === kind) ??
    all.find(([, { hosts }]) => hosts.test(host)) ??
    [];
  return software;
}

/** The forge of the workspace's first repository that has one. */
export async function findForge(workspace: Workspace, forges: Forges): Promise<Forge | undefined> {
  for (const root of await rootsOf(workspace)) {
    for (const url of (await workspace.git(root))?.remotes ?? []) {
      const remote = readRemote(url);
      const software = remote && softwareOf(remote, forges);
      if (!software || !remote.web) continue;
      const base = remote.web + software.under;
      return { issues: `${base}/issues/`, commits: `${base}/commit/` };
    }
  }
  return undefined;
}

export function permalinkTo(
  remote: Remote,
  { path, firstLine, lastLine, commit }: CodeSource,
  forges: Forges,
): string | undefined {
  const [forge, { web }] = [softwareOf(remote, forges), remote];
  if (!forge || !web || commit === undefined) return undefined;
  const file = path.split('/').map(encodeURIComponent).join('/');
  // Without `plain=1`, Markdown and the like are rendered, and have no lines to link to.
  const plain = /\.(md|markdown|rst|adoc)$/i.test(path) ? '?plain=1' : '';
  const lines = `#L${firstLine}${lastLine > firstLine ? forge.until + String(lastLine) : ''}`;
  return `${web}${forge.under}/${forge.at}/${commit}/${file}${plain}${lines}`;
}
