import type { VNode } from 'preact';
import type { EncryptionSwitch } from '../../src/model/encryption/encryption';
import { t } from '../../src/model/l10n';
import type { Page } from '../../src/model/panel/panel';
import { Icon } from '../controls';

/** The switches by the id of the message that they follow, or `undefined` for the start of the conversation. */
export function placeSwitches(
  switches: EncryptionSwitch[],
  { messages, hasOlder, hasNewer }: Page,
): Map<string | undefined, EncryptionSwitch[]> {
  const placed = new Map<string | undefined, EncryptionSwitch[]>();
  for (const one of switches) {
    const named = messages.find(({ id }) => id === one.after);
    // Its message may have been cancelled or folded since, or be outside the page.
    const before =
      named ?? messages.findLast(({ sentAt }) => sentAt < Math.floor(one.at / 1000) * 1000);
    const isOutside = before ? !named && hasNewer && before === messages.at(-1) : hasOlder;
    if (!isOutside) placed.set(before?.id, [...(placed.get(before?.id) ?? []), one]);
  }
  return placed;
}

function describe({ isOn, isByMessage }: EncryptionSwitch): string {
  if (!isOn) return t('You turned encryption off');
  return isByMessage ? t('Encrypted from here on') : t('You turned encryption on');
}

/** Of several with no message between them, the last says it all. */
export function Switched({ switches }: { switches: EncryptionSwitch[] }): VNode | undefined {
  const last = switches.at(-1);
  return (
    last && (
      <p class={`divider switched ${last.isOn ? '' : 'off'}`} role="note">
        <Icon name={last.isOn ? 'lock' : 'unlock'} /> {describe(last)}
      </p>
    )
  );
}
