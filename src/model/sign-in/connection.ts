import type { Problem } from '../problem';

export interface ConnectionState {
  /** `waiting` is the pause before the next attempt. */
  status: 'offline' | 'connecting' | 'online' | 'waiting';
  /** Why the last attempt or connection ended, unless it was closed on purpose. */
  problem?: Problem;
}

export interface ProxySettings {
  /** http://, https:// or socks5://, with a name and password if it needs them. */
  url: string;
  /** Domains to reach directly. */
  exceptions?: string[];
  /** The value of an HTTP proxy's `Proxy-Authorization` header. */
  authorization?: string;
}

export const BINDING_TYPES = ['tls-exporter', 'tls-unique', 'tls-server-end-point'] as const;

/** A type of channel binding, which ties a sign-in to the TLS connection. */
export type BindingType = (typeof BINDING_TYPES)[number];

/** What earlier sign-ins have shown about the account's server. */
export interface KnownServer {
  /** The server has proved that it knows SCRAM, so PLAIN needs the user's consent. */
  hasUsedScram?: boolean;
  /** The last sign-in's channel binding and certificate. A weaker binding needs the user's consent. */
  binding?: { type: BindingType | 'none'; certificate?: string; isWebSocket?: boolean };
  /** The server still delivers the user's offline messages after Bind 2. */
  keepsOfflineMessages?: boolean;
}

/** Storage for one account's sign-in token, which must be kept as secret as the password. */
export interface TokenStore {
  get(): string | undefined | PromiseLike<string | undefined>;
  /** `undefined` removes the token. */
  set(token: string | undefined): void | PromiseLike<void>;
}

export interface LoginSettings {
  password: string;
  /** An xmpp://, xmpps:// or wss:// address. By default the server is found through DNS. */
  server?: string;
  /** Paths of CA files, added to the system's. */
  trustedCertificates?: string[];
  /** The SHA-256 fingerprint of one certificate to accept even though it does not verify. */
  pinnedCertificate?: string;
  proxy?: ProxySettings;
  /** Leaves out the CA files that NODE_EXTRA_CA_CERTS, SSL_CERT_FILE and SSL_CERT_DIR name. */
  ignoreEnvironment?: boolean;
  /** Sends the password itself (PLAIN) even to a server that has used SCRAM before. */
  allowPlain?: boolean;
  /** Signs in with a weaker channel binding, or none, even to a server that has had a stronger one. */
  allowUnbound?: boolean;
  /** Has the server check the password, even if there is a token to sign in with. */
  checkPassword?: boolean;
  /** Creates the account first. */
  register?: boolean;
}
