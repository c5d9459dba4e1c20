/** Shows whether a message was encrypted, with a closed or an open lock icon. */
import type { VNode } from 'preact';
import { t } from '../../src/model/l10n';
import type { ChatMessage, Protection } from '../../src/model/messages/chat';
import { Icon } from '../controls';

/** Whether two messages can share one heading, and so one lock icon. */
export function haveSameProtection(a: Protection, b: Protection): boolean {
  return (
    a.encryption === b.encryption &&
    a.hasClearReferences === b.hasClearReferences &&
    a.encryptedBy?.address === b.encryptedBy?.address &&
    a.encryptedBy?.isVerified === b.encryptedBy?.isVerified
  );
}

function describeEncryption({ encryptedBy, hasClearReferences }: Protection): string {
  const who = !encryptedBy
    ? t('Encrypted end to end.')
    : encryptedBy.isVerified
      ? t('Encrypted end to end by {0}, on a device that you have verified.', encryptedBy.address)
      : t(
          'Encrypted end to end by {0}, on a device that you have not verified.',
          encryptedBy.address,
        );
  return hasClearReferences ? `${who} ${t('The older OMEMO encrypts only the text.')}` : who;
}

export function EncryptionTag({
  message,
  isExpected,
}: {
  message: ChatMessage;
  isExpected: boolean;
}): VNode | null {
  const { encryption, encryptedBy, unreadable, retracted, call } = message;
  if (encryption === 'omemo') {
    const label = encryptedBy?.isVerified ? t('Encrypted and verified') : t('Encrypted');
    return (
      <span class="tag" role="img" aria-label={label} title={describeEncryption(message)}>
        <Icon name="lock" />
        {encryptedBy?.isVerified && <Icon name="verified" />}
      </span>
    );
  }
  // The tag would seem to be about the call itself, of which Natter knows nothing.
  const isBareCall = call !== undefined && call.note === undefined;
  if (!encryption && (!isExpected || unreadable || retracted || isBareCall)) return null;
  return (
    <span class="tag caution" title={encryptedBy?.address}>
      <Icon name={encryption ? 'warning' : 'unlock'} />{' '}
      {encryption ? t('From an untrusted device') : t('Not encrypted')}
    </span>
  );
}

/** Marks a part of an encrypted message that was not itself encrypted. */
export function InClear({ what }: { what: string }): VNode {
  return (
    <span class="in-clear" role="img" aria-label={what} title={what}>
      <Icon name="unlock" />
    </span>
  );
}
