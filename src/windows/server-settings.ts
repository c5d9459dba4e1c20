import type { LoginSettings, ProxySettings } from '../model/connection';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { Jid } from '../stanza/jid';

/** The settings as the user wrote them, which may be anything. */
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
  const isMap = typeof servers === 'object' && servers !== null && !Array.isArray(servers);
  const domain = Jid.fromWire(address)?.domain;
  const [, server] =
    Object.entries(isMap ? (servers as Record<string, unknown>) : {}).find(([key]) =>
      Jid.tryParse(key.trim())?.equals(domain),
    ) ?? [];
  if (!isMap || !(server === undefined || typeof server === 'string')) {
    throw new NatterError(
      'bad-setting',
      t(
        'natter.servers must map a domain to an address, like {0}.',
        '{ "example.org": "xmpps://chat.example.org" }',
      ),
    );
  }
  // "Copy as path" on Windows puts quotes around it.
  const paths = trustedCertificates.map((path) => path.trim().replace(/^"(.*)"$/, '$1'));
  return { server: server?.trim(), trustedCertificates: paths };
}

function isListOfText(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** As the editor decides it: by its settings, or else by the environment. */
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
