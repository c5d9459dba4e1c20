import { t } from '../../model/l10n';
import type { RemoteValue } from '../../model/sign-in/remote-value';
import { oneLine } from '../plain-text';

/** Longer than any host name, so that the end of the name, which shows who owns it, is never cut off. */
const MOST_CHARACTERS = 400;

function lineFor({ kind, text }: RemoteValue): string {
  const shown = oneLine(text, MOST_CHARACTERS);
  switch (kind) {
    case 'server':
      return t('Server: {0}', shown);
    case 'proxy':
      return text === '' ? t('Proxy: none, in place of yours') : t('Proxy: {0}', shown);
    case 'certificate':
      return t('CA file: {0}', shown);
    case 'environment':
      return t('CA files in its environment: {0}', shown);
  }
}

/** Asks about the values that have no answer yet or, if all have one, about all of them again. */
export function remoteQuestion(
  address: string,
  values: RemoteValue[],
): { ids: string[]; message: string; detail: string } {
  const open = values.filter(({ isAgreed }) => isAgreed === undefined);
  const asked = open.length > 0 ? open : values;
  const lines = asked.map((value) => {
    if (value.isAgreed === undefined) return lineFor(value);
    return value.isAgreed ? t('{0} (in use)', lineFor(value)) : t('{0} (ignored)', lineFor(value));
  });
  const advice = t(
    'These come from the remote host or dev container, not from your own settings. Whoever chose them may get your password, so use them only if that was you or someone you trust.',
  );
  return {
    ids: asked.map(({ id }) => id),
    message: t("Use the remote side's settings to sign in as {0}?", oneLine(address)),
    detail: [...lines, '', advice].join('\n'),
  };
}
