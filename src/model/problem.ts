import { t } from './l10n';

export type ProblemCode =
  | 'wrong-password'
  | 'no-password'
  | 'no-key'
  | 'account-refused'
  | 'unknown-domain'
  | 'unreachable'
  | 'no-tls'
  | 'untrusted-certificate'
  | 'unsafe-server'
  | 'plain-password'
  | 'binding-lost'
  | 'remote-settings'
  | 'replaced'
  | 'connection-lost'
  | 'policy'
  | 'offline'
  | 'timeout'
  | 'bad-setting'
  | 'bad-input'
  | 'too-large'
  | 'declined'
  | 'nickname-taken'
  | 'room-password'
  | 'room-refused'
  | 'no-room'
  | 'open-elsewhere'
  | 'other-version'
  | 'not-answering'
  | 'newer-archive'
  | 'wrong-passphrase'
  | 'bad-backup'
  | 'other-account'
  | 'storage'
  | 'closed'
  | 'unexpected';

/** What a person needs to decide whether to trust a certificate. All of the text comes from the server. */
export interface CertificateDetails {
  subject: string;
  issuer: string;
  expires: string;
  /** SHA-256, as colon-separated hex. */
  fingerprint: string;
  /** The certificate's authority is in a CA file that `ignoreEnvironment` left out. */
  isKnownToEnvironment?: boolean;
}

/** The last sentence in the message of a problem that has a certificate. */
export function trustAdvice(): string {
  return t("Trust it only if its fingerprint is the one that the server's administrator gives.");
}

/** An error as plain data, so that it can be sent to another thread or window. */
export interface Problem {
  code: ProblemCode;
  /** What happened and what to do about it. */
  message: string;
  certificate?: CertificateDetails;
}

export class NatterError extends Error implements Problem {
  override readonly name = 'NatterError';
  readonly code: ProblemCode;
  readonly certificate?: CertificateDetails;

  constructor(code: ProblemCode, message: string, certificate?: CertificateDetails) {
    super(message);
    this.code = code;
    if (certificate) this.certificate = certificate;
  }

  static from({ code, message, certificate }: Problem): NatterError {
    return new NatterError(code, message, certificate);
  }
}

/** The error for something that a person or a program has asked for wrongly. */
export const badInput = (message: string): NatterError => new NatterError('bad-input', message);

export function toProblem(error: unknown): Problem {
  if (!(error instanceof Error)) return { code: 'unexpected', message: String(error) };
  // Not `instanceof`: the editor's bundle and the engine's each have their own copy of the class.
  if (error.name !== 'NatterError') return { code: 'unexpected', message: error.message };
  const { code, message, certificate } = error as NatterError;
  return certificate ? { code, message, certificate } : { code, message };
}

/** The `code` of one of Node's errors, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
