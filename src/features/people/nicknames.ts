/** XEP-0172 User Nickname, version 1.1. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { NatterError } from '../../model/problem';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import type { PersonalEvents } from './personal-events';
import type { Profiles } from './profiles';

const NS = 'http://jabber.org/protocol/nick';

export interface Nicknames {
  /** An empty one withdraws it. */
  publish(nickname: string): Promise<void>;
}

/** Its characters, on one line. */
function tidy(text: string): string[] {
  return Array.from(
    text
      .slice(0, 1000)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
  );
}

export function nicknames(
  { connection }: FeatureContext,
  events: PersonalEvents,
  profiles: Profiles,
): Nicknames {
  function learn(address: string, text: string): Promise<void> {
    const nickname = tidy(text).slice(0, LIMITS.nicknameLength).join('');
    const isVisible = /[^\s\p{Default_Ignorable_Code_Point}]/u.test(nickname);
    return profiles.update(address, { nickname: isVisible ? nickname : undefined });
  }

  events.watch(NS, (address, payload) =>
    learn(address, payload?.is('nick', NS) ? payload.getText() : ''),
  );

  return {
    async publish(text) {
      const characters = tidy(text);
      if (characters.length > LIMITS.nicknameLength) {
        throw new NatterError(
          'bad-input',
          t('A nickname can be {0} characters long.', LIMITS.nicknameLength),
        );
      }
      await events.publish(NS, 'current', xml('nick', { xmlns: NS }, characters.join('')));
      await learn(connection.jid.toString(), text);
    },
  };
}
