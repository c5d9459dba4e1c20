/** A setting from the remote host or dev container that would change where or how a password is sent. */
export interface RemoteValue {
  /** A hash of the value, so that the user's answer applies to this exact value only. */
  id: string;
  kind: 'server' | 'proxy' | 'certificate' | 'environment';
  /** The value as text, without any password. Empty if the remote side turns the proxy off. */
  text: string;
  /** The user's answer, once they have given one. */
  isAgreed: boolean | undefined;
}
