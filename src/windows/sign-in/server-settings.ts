import { formatList, t } from '../../model/l10n';
import { NatterError } from '../../model/problem';
import type { LoginSettings, ProxySettings } from '../../model/sign-in/connection';
import { Jid } from '../../stanza/addresses/jid';

/** The settings as the user wrote them, not yet validated. */
export interface RawSettings {
  servers: unknown;
  trustedCertificates: unknown;
  /** The editor's own `http` settings. */
  http?: {
    proxy?: unknown;
    proxySupport?: unknown;
    proxyAuthorization?: unknown;
    noProxy?: unknown;
  };
}

export function settingsFor(
  address: string,
  { servers = {}, trustedCertificates = [] }: RawSettings,
): Pick<LoginSettings, 'server' | 'trustedCertificates'> {
  if (!isListOfText(trustedCertificates)) {
    throw new NatterError('bad-setting', t('natter.trustedCertificates must be a list of paths.'));
  }
  const server = isMap(servers) ? entryFor(Jid.fromWire(address), servers) : undefined;
  if (!isMap(servers) || !(server === undefined || typeof server === 'string')) {
    throw new NatterError(
      'bad-setting',
      t(
        'natter.servers must map a domain to an address, like {0}.',
        '{ "example.org": "xmpps://chat.example.org" }',
      ),
    );
  }
  // "Copy as path" on Windows puts quotes around the path.
  const paths = trustedCertificates.map((path) => path.trim().replace(/^"(.*)"$/, '$1'));
  return { server: server?.trim(), trustedCertificates: paths };
}

/** Prefers the key that is the account's address, then the plain domain, then other forms of the domain. */
function entryFor(account: Jid | undefined, servers: Record<string, unknown>): unknown {
  const keys = Object.keys(servers);
  const key =
    keys.find((one) => readKey(one)?.equals(account)) ??
    keys.find((one) => Jid.tryParse(one.trim())?.equals(account?.domain)) ??
    keys.find((one) => readKey(one)?.equals(account?.domain));
  return key === undefined ? undefined : servers[key];
}

/** Parses a domain or an account's address, ignoring any scheme, port or path around it. */
function readKey(key: string): Jid | undefined {
  const text = key.trim().replace(/^[a-z]+:\/\/([^/?#]*).*/i, '$1');
  try {
    return Jid.fromInput(text.replace(/^@|(:\d{1,5})?\/?$/g, '')).bare;
  } catch {
    return undefined;
  }
}

/** A warning that lists the keys that are neither a domain nor an address, if there are any. */
export function unreadableKeys(servers: unknown): string[] {
  const keys = keysOf(servers).filter((key) => !readKey(key));
  if (keys.length === 0) return [];
  return [
    t(
      'In natter.servers, Natter cannot use {0}. A key is a domain, like example.org, or your address.',
      listKeys(keys),
    ),
  ];
}

/** A hint for an account with no entry: another key, such as its server's host, may have been meant for it. */
export function otherKeys(address: string, servers: unknown): string | undefined {
  const keys = keysOf(servers);
  if (keys.length === 0) return undefined;
  const { domain } = Jid.parse(address);
  return t('natter.servers has no entry for {0}, only for {1}.', domain, listKeys(keys));
}

function keysOf(servers: unknown): string[] {
  return Object.keys(isMap(servers) ? servers : {});
}

function listKeys(keys: string[]): string {
  return formatList(keys.slice(0, 5).map((key) => JSON.stringify(key.slice(0, 80))));
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isListOfText(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** Chooses the proxy as the editor does: from its settings, or else from the environment. */
export function proxyFor(
  { http = {} }: RawSettings,
  env: NodeJS.ProcessEnv = process.env,
): ProxySettings | undefined {
  const text = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');
  const fromEnv = (name: string): string => text(env[name]) || text(env[name.toUpperCase()]);
  const url = text(http.proxy) || fromEnv('https_proxy') || fromEnv('http_proxy');
  if (!url || http.proxySupport === 'off') return undefined;
  const listed =
    isListOfText(http.noProxy) && http.noProxy.length > 0
      ? http.noProxy
      : fromEnv('no_proxy').split(',');
  return {
    url,
    exceptions: listed.filter((name) => name !== ''),
    authorization: text(http.proxyAuthorization),
  };
}
