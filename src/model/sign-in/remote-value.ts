/** Something from a window's remote side that would change where or how a password is sent. */
export interface RemoteValue {
  /** Another value has another id, so an answer holds for this one alone. */
  id: string;
  kind: 'server' | 'proxy' | 'certificate' | 'environment';
  /** The remote side's text, without any password. Empty for a proxy that it turns off. */
  text: string;
  /** The user's answer, once they have given one. */
  isAgreed: boolean | undefined;
}
