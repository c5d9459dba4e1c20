import { describeUnreadable } from '../../model/encryption/encryption';
import { summarizeFiles, textWithoutLinks } from '../../model/files/files';
import { t } from '../../model/l10n';
import { describeCall, withRingTimeout } from '../../model/messages/call';
import type { ChatMessage } from '../../model/messages/chat';
import { shownText } from '../../model/text/shown';

/** What a message says, as plain text. */
export function previewOf(message: ChatMessage): string {
  const { body, subject, form, invitation, unreadable, call } = message;
  if (call) return describeCall(withRingTimeout(call, message.sentAt), message.direction);
  if (unreadable) return describeUnreadable(unreadable);
  if (invitation) return t('An invitation to {0}. {1}', invitation.room, body);
  const files = summarizeFiles(message);
  return (
    [shownText({ ...message, body: textWithoutLinks(message) }), files && t('Sent {0}', files)]
      .filter(Boolean)
      .join(' · ') ||
    subject ||
    form?.title ||
    (form ? t('A form') : t('A deleted message'))
  );
}
