/** Secrets to warn about before sending. No pattern reads far and then fails, so any text takes linear time. */
import { findCredentials } from '../model/code/secrets/credentials';
import { findNamedSecrets } from '../model/code/secrets/named';
import { findPrivateKeys } from '../model/code/secrets/private-keys';
import { MASK, type Secret } from '../model/code/secrets/secret';
import { findTokens } from '../model/code/secrets/tokens';

/** The most certain first. They may overlap. */
export function findSecrets(text: string): Secret[] {
  return [
    ...findPrivateKeys(text),
    ...findTokens(text),
    ...findCredentials(text),
    ...findNamedSecrets(text),
  ];
}

/** Returns the kind of secret, such as "a GitHub token", and never the secret itself. */
export function secretIn(text: string): string | undefined {
  return findSecrets(text)[0]?.what();
}

/** Every line stays a line, so a patch keeps its counts. */
export function maskSecrets(text: string): string {
  let [masked, done] = ['', -1];
  for (const { start, end } of findSecrets(text).sort((a, b) => a.start - b.start)) {
    if (start > done) masked += text.slice(Math.max(done, 0), start) + MASK;
    done = Math.max(done, end);
  }
  masked += text.slice(Math.max(done, 0));
  // A mask may bring another secret within reach of the words that give it away.
  return masked === text ? text : maskSecrets(masked);
}
