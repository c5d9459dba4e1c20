import { t } from '../model/l10n';

/** Secrets to warn about before sending. Each pattern is bounded, so that any text is read in linear time. */
const KINDS: [what: () => string, pattern: RegExp][] = [
  [
    () => t('a private key'),
    /-----? ?BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY|PuTTY-User-Key-File-|AGE-SECRET-KEY-1/,
  ],
  [() => t('a GitHub token'), /\b(gh[pousr]_[A-Za-z0-9]{30}|github_pat_\w{30})/],
  [() => t('a GitLab token'), /\bgl(pat|dt|rt|ptt|cbt|oas)-[\w-]{20}/],
  [() => t('an AWS access key'), /\b(AKIA|ASIA)(?!.{9}EXAMPLE)[A-Z0-9]{16}\b/],
  [() => t('a Google API key'), /\b(AIza[\w-]{35}|ya29\.[\w-]{30})/],
  [() => t('a Slack token'), /\bxox[abeprs]-\d[\w-]{20}|hooks\.slack\.com\/services\/T\w{5}/],
  [
    () => t('a package registry token'),
    /\b(npm_[A-Za-z0-9]{36}|pypi-AgE[\w-]{40}|hf_[A-Za-z]{34})/,
  ],
  [
    () => t('an API key'),
    /\b([sr]k_live_[A-Za-z0-9]{20}|sk-(?=[\w-]{0,40}\d)(?=[\w-]{0,40}[A-Z])[\w-]{32})/,
  ],
  [() => t('a JSON web token'), /\beyJ[\w-]{10,2000}\.eyJ[\w-]{10,8000}\.[\w-]{16}/],
  [
    () => t('an access token'),
    /\b(Bearer|Authorization: (Basic|token)) (?=[\w.~+/-]{0,40}\d)[\w.~+/=-]{20}/,
  ],
  [
    () => t('a password in a URL'),
    /:\/\/[^\s/:@]{0,100}:(?![$<{*]|pass(word)?@)[^\s/@]{6,200}@[\w[]/,
  ],
  [
    () => t('an access token'),
    /(token|secret|api[_-]?key|access[_-]?key|private[_-]?key)["']? ?[:=] ?["']?(?=[\w+/-]{0,40}\d[\w+/-]{0,40}\d)(?=[\w+/-]{0,40}[a-z])[\w+/-]{24}/i,
  ],
];

/** Returns the kind of secret, such as "a GitHub token", and never the secret itself. */
export function secretIn(text: string): string | undefined {
  return KINDS.find(([, pattern]) => pattern.test(text))?.[0]();
}
