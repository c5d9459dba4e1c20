import type { Problem } from './problem';

export interface ConnectionState {
  /** `waiting` is the pause before the next attempt. */
  status: 'offline' | 'connecting' | 'online' | 'waiting';
  /** Why the last attempt or connection ended, unless that was asked for. */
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
  /** Creates the account first. */
  register?: boolean;
}
