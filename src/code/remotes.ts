import type { Forge } from '../model/code/references';
import type { CodeSource } from '../model/messages/chat';
import { rootsOf, type Workspace } from './workspace';

/** The setting. It gives a host its software, or an SSH alias its real host. */
export type Forges = Record<string, unknown>;

/** What a remote's URL says, without its credentials. */
export interface Remote {
  /** The repository's own name. */
  name: string;
  /** As it is written, so perhaps an SSH alias. Absent for a remote on a local disk. */
  host?: string;
  /** The repository's path on that host. */
  path?: string;
  /** Only a remote over HTTP says where its web pages are. */
  origin?: string;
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
  const host = url.hostname.toLowerCase();
  return { name, host, path: path.join('/'), ...(isWeb && { origin: url.origin }) };
}

const SOFTWARE = {
  github: { hosts: /^github\.com$|\.ghe\.com$/, under: '', at: 'blob', until: '-L' },
  gitlab: { hosts: /^gitlab\.com$/, under: '/-', at: 'blob', until: '-' },
  gitea: { hosts: /^(gitea\.com|codeberg\.org)$/, under: '', at: 'src/commit', until: '-L' },
};

type Software = (typeof SOFTWARE)['github'];

function softwareCalled(name: string | undefined): Software | undefined {
  return Object.entries(SOFTWARE).find(([one]) => one === name)?.[1];
}

function settingFor(host: string, forges: Forges): string | undefined {
  const [, value] = Object.entries(forges).find(([key]) => key.toLowerCase() === host) ?? [];
  return typeof value === 'string' ? value : undefined;
}

/** The software that the user has named for a host, or that of a public forge. */
function knownAt(host: string, forges: Forges): Software | undefined {
  const bare = host.replace(/^www\./, '');
  return (
    softwareCalled(settingFor(host, forges)) ??
    Object.values(SOFTWARE).find(({ hosts }) => hosts.test(bare))
  );
}

/** A whole label must name it, as in `gitlab.example.org`. In `ana.github.io` that is only the domain's owner. */
function guessedAt(host: string): Software | undefined {
  const labels = host.split('.');
  return labels
    .slice(0, Math.max(labels.length - 2, 1))
    .map((label) => softwareCalled(label === 'forgejo' ? 'gitea' : label))
    .find(Boolean);
}

/** Such as `github.work` or `github.com.work`, which as a web address would be a stranger's. */
function mayBeAlias(host: string): boolean {
  if (/\.(local|internal|lan)$/.test(host)) return false;
  return /^[^.]*(\.[^.]*)?$|^[^.]*\.(com|org)([-_][^.]*)?\.[^.]{3,}$|\.[^.]*[-_][^.]*$/.test(host);
}

/** The root of a host's web pages, and what serves them. Nothing, where the host would be a guess. */
function siteOf({ host, origin }: Remote, forges: Forges): [string?, Software?] {
  if (host === undefined) return [];
  const setting = settingFor(host, forges);
  if (setting !== undefined && !softwareCalled(setting)) {
    const address = /^https?:\/\//i.test(setting) ? setting : `https://${setting}`;
    if (!URL.canParse(address)) return [];
    const { origin: real, hostname, pathname } = new URL(address);
    return [real + pathname.replace(/\/$/, ''), knownAt(hostname, forges) ?? guessedAt(hostname)];
  }
  if (origin !== undefined) return [origin, knownAt(host, forges) ?? guessedAt(host)];
  // People with two accounts write `github.com-work`, which can be no host's name.
  const real = host.replace(/^(alt)?ssh\.(?=.*\.)|(?<=\.(com|org))[-_][^.]*$/g, '');
  if (!real.includes('.')) return [];
  const software = softwareCalled(setting) ?? knownAt(real, forges);
  return [`https://${real}`, software ?? (mayBeAlias(real) ? undefined : guessedAt(real))];
}

/** The software, and the URL that the repository's pages start with. */
function pagesOf(remote: Remote, forges: Forges): (Software & { base: string }) | undefined {
  const [site, software] = siteOf(remote, forges);
  return software && { ...software, base: `${site}/${remote.path}${software.under}` };
}

/** The forge of the workspace's first repository that has one. */
export async function findForge(workspace: Workspace, forges: Forges): Promise<Forge | undefined> {
  for (const root of await rootsOf(workspace)) {
    for (const url of (await workspace.git(root))?.remotes ?? []) {
      const remote = readRemote(url);
      const base = remote && pagesOf(remote, forges)?.base;
      if (base) return { issues: `${base}/issues/`, commits: `${base}/commit/` };
    }
  }
  return undefined;
}

export function permalinkTo(
  remote: Remote,
  { path, firstLine, lastLine, commit }: CodeSource,
  forges: Forges,
): string | undefined {
  const forge = pagesOf(remote, forges);
  if (!forge || commit === undefined) return undefined;
  const file = path.split('/').map(encodeURIComponent).join('/');
  // Without `plain=1`, Markdown and the like are rendered, and have no lines to link to.
  const plain = /\.(md|markdown|rst|adoc)$/i.test(path) ? '?plain=1' : '';
  const lines = `#L${firstLine}${lastLine > firstLine ? forge.until + String(lastLine) : ''}`;
  return `${forge.base}/${forge.at}/${commit}/${file}${plain}${lines}`;
}
