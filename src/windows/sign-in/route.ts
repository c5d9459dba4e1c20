/** Decides where an account's password is sent, from the user's settings and the remote ones they accepted. */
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

/** The settings as one window sees them. */
export interface WindowSettings extends RawSettings {
  /** In a remote window, what the remote host or dev container has in its settings. */
  remote?: RawSettings;
  /** Natter runs on the remote side, so the environment is that side's too. */
  runsRemotely?: boolean;
}

export interface Route {
  settings: Pick<LoginSettings, 'server' | 'trustedCertificates' | 'proxy' | 'ignoreEnvironment'>;
  /** Every remote value that would change the sign-in, answered or not. */
  values: RemoteValue[];
  /** Present if the user must answer before anything is tried. */
  question: Problem | undefined;
  /** Warnings about settings that cannot be used as written. */
  warnings: string[];
  /** A sentence to add to the error if no server is found. */
  hint: string | undefined;
}

const CA_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'SSL_CERT_DIR'];

/** Failures that another server or proxy might fix. */
const ROUTE_FAILURES: ProblemCode[] = [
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

  // Falling back to DNS could bypass a server or a proxy that the user has set on the remote side.
  const isOpen = ({ kind, isAgreed }: RemoteValue): boolean =>
    isAgreed === undefined && (kind === 'server' || (kind === 'proxy' && !own.proxy));
  const mustAsk = own.server === undefined && values.some(isOpen);
  const question = mustAsk ? questionFor(address) : undefined;
  const hint = settings.server === undefined ? otherKeys(address, raw.servers) : undefined;
  return { settings, values, warnings, question, hint };
}

/** Adds the route's hint to a failure that it may explain, but not to a prompt to trust a certificate. */
export function withHint({ hint }: Route, failure: Problem): Problem {
  if (hint === undefined || failure.certificate || !ROUTE_FAILURES.includes(failure.code))
    return failure;
  return { ...failure, message: `${failure.message} ${hint}` };
}

/** Called when the user's own settings have failed. Returns a question if the remote settings might work. */
export function questionAfter(
  address: string,
  { values }: Route,
  failure: Problem,
): Problem | undefined {
  const mayFix = ({ kind }: RemoteValue): boolean => {
    if (kind === 'environment') return failure.certificate?.isKnownToEnvironment === true;
    if (kind === 'certificate') return failure.code === 'untrusted-certificate';
    return ROUTE_FAILURES.includes(failure.code);
  };
  if (!values.some((value) => value.isAgreed === undefined && mayFix(value))) return undefined;
  const question = questionFor(address);
  // A certificate error asks for its own decision, which comes after this question.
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
  // The credentials for the user's own proxy must not go to another proxy.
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

/** The part before an @ may be a password, or a name that is meant to be mistaken for the host. */
function withoutLogin(text: string): string {
  if (!URL.canParse(text)) return text.slice(text.lastIndexOf('@') + 1);
  const { protocol, host, pathname, search } = new URL(text);
  return `${protocol}//${host}${pathname === '/' ? '' : pathname}${search}`;
}
