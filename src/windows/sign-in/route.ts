/** Where an account's password goes: by the user's own settings, and what they agreed to of the remote side's. */
import { createHash } from 'node:crypto';
import { t } from '../../model/l10n';
import { toProblem, type Problem, type ProblemCode } from '../../model/problem';
import type { LoginSettings, ProxySettings } from '../../model/sign-in/connection';
import type { RemoteValue } from '../../model/sign-in/remote-value';
import { Jid } from '../../stanza/addresses/jid';
import type { Answers } from './remote-answers';
import {
  otherKeys,
  proxyFor,
  settingsFor,
  unreadableKeys,
  type RawSettings,
} from './server-settings';

/** What one window's editor has been told. */
export interface WindowSettings extends RawSettings {
  /** In a remote window, what the remote host or dev container has in its settings. */
  remote?: RawSettings;
  /** Natter runs on the remote side, so the environment is that side's too. */
  runsRemotely?: boolean;
}

export interface Route {
  settings: Pick<LoginSettings, 'server' | 'trustedCertificates' | 'proxy' | 'ignoreEnvironment'>;
  /** All that the remote side would change, with or without an answer. */
  values: RemoteValue[];
  /** Present if the user must answer before anything is tried. */
  question: Problem | undefined;
  /** Settings that are of no use as they are written. */
  warnings: string[];
  /** What to add if no server is found. */
  hint: string | undefined;
}

const CA_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'SSL_CERT_DIR'];

/** Another server or proxy may mend these. */
const ON_THE_WAY: ProblemCode[] = [
  'unknown-domain',
  'unreachable',
  'timeout',
  'no-tls',
  'untrusted-certificate',
];

export function routeFor(
  address: string,
  raw: WindowSettings,
  answers: Answers,
  env: NodeJS.ProcessEnv = process.env,
): Route {
  const { remote, runsRemotely = false } = raw;
  const values: RemoteValue[] = [];
  const warnings = [raw, remote].flatMap((one) => unreadableKeys(one?.servers));

  function isAgreed(kind: RemoteValue['kind'], text: string, ...more: unknown[]): boolean {
    const id = createHash('sha256')
      .update(JSON.stringify([kind, text, ...more]))
      .digest('hex');
    values.push({ id, kind, text, isAgreed: answers[id] });
    return answers[id] === true;
  }

  const own = { ...settingsFor(address, raw), proxy: proxyFor(raw, runsRemotely ? {} : env) };
  const settings: Route['settings'] = { ...own };
  let theirs: ReturnType<typeof settingsFor> = {};
  try {
    if (remote) theirs = settingsFor(address, remote);
  } catch (error) {
    warnings.push(t("The remote side's settings are not used: {0}", toProblem(error).message));
  }

  const { server } = theirs;
  if (server !== undefined && server !== own.server) {
    const { domain } = Jid.parse(address);
    if (isAgreed('server', withoutLogin(server), domain)) settings.server = server;
  }

  const proxy = proxyFor({ ...raw, http: overlaid(raw.http, remote?.http) }, env);
  if (JSON.stringify(proxy) !== JSON.stringify(own.proxy)) {
    if (isAgreed('proxy', describeProxy(proxy))) settings.proxy = proxy;
  }

  const ownFiles = own.trustedCertificates ?? [];
  const files = [...new Set(theirs.trustedCertificates)].filter((path) => !ownFiles.includes(path));
  settings.trustedCertificates = [
    ...ownFiles,
    ...files.filter((path) => isAgreed('certificate', path)),
  ];

  const variables = CA_VARIABLES.flatMap((name) => (env[name] ? `${name}=${env[name]}` : []));
  if (runsRemotely && variables.length > 0) {
    settings.ignoreEnvironment = !isAgreed('environment', variables.join(', '));
  }

  // Going by DNS instead could pass over the server or the proxy that the user has put there.
  const isOpen = ({ kind, isAgreed }: RemoteValue): boolean =>
    isAgreed === undefined && (kind === 'server' || (kind === 'proxy' && !own.proxy));
  const mustAsk = own.server === undefined && values.some(isOpen);
  const question = mustAsk ? questionFor(address) : undefined;
  const hint = settings.server === undefined ? otherKeys(address, raw.servers) : undefined;
  return { settings, values, warnings, question, hint };
}

/** The failure with the route's hint, if that may be why. A certificate's message is a question. */
export function withHint({ hint }: Route, failure: Problem): Problem {
  if (hint === undefined || failure.certificate || !ON_THE_WAY.includes(failure.code))
    return failure;
  return { ...failure, message: `${failure.message} ${hint}` };
}

/** The user's own settings have failed. If the remote side's might not, that is the time to ask. */
export function questionAfter(
  address: string,
  { values }: Route,
  failure: Problem,
): Problem | undefined {
  const mayMend = ({ kind }: RemoteValue): boolean => {
    if (kind === 'environment') return failure.certificate?.isKnownToEnvironment === true;
    if (kind === 'certificate') return failure.code === 'untrusted-certificate';
    return ON_THE_WAY.includes(failure.code);
  };
  if (!values.some((value) => value.isAgreed === undefined && mayMend(value))) return undefined;
  const question = questionFor(address);
  // A certificate's message asks for a decision of its own, which comes after this one.
  return failure.certificate
    ? question
    : { ...question, message: `${failure.message} ${question.message}` };
}

function questionFor(address: string): Problem {
  return {
    code: 'remote-settings',
    message: t(
      'The remote host or dev container has settings that would change how {0} signs in. Natter does not use them unless you agree.',
      address,
    ),
  };
}

function overlaid(
  own: RawSettings['http'] = {},
  remote: RawSettings['http'] = {},
): RawSettings['http'] {
  const given = Object.entries(remote).filter(([, value]) => value !== undefined);
  // The login for the user's own proxy is not for another.
  const isOther = remote.proxy !== undefined && remote.proxy !== own.proxy;
  return {
    ...own,
    ...(isOther && { proxyAuthorization: undefined }),
    ...Object.fromEntries(given),
  };
}

function describeProxy(proxy: ProxySettings | undefined): string {
  if (!proxy) return '';
  const { url, exceptions = [] } = proxy;
  const shown = withoutLogin(url.includes('://') ? url : `http://${url}`);
  return exceptions.length > 0 ? `${shown} (no_proxy=${exceptions.join()})` : shown;
}

/** What stands before an @ may be a password, or a name that is meant to be taken for the host. */
function withoutLogin(text: string): string {
  if (!URL.canParse(text)) return text.slice(text.lastIndexOf('@') + 1);
  const { protocol, host, pathname, search } = new URL(text);
  return `${protocol}//${host}${pathname === '/' ? '' : pathname}${search}`;
}
