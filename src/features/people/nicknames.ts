/** XEP-0172 User Nickname, version 1.1. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput } from '../../model/problem';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import type { PersonalEvents } from './personal-events';
import type { Profiles } from './profiles';

const NS = 'http://jabber.org/protocol/nick';

/** The name's characters, with each run of white space or control characters replaced by a space. */
function cleanName(name: string): string[] {
  return Array.from(
    name
      .slice(0, 1000)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
  );
}

export function nicknames(
  { connection }: FeatureContext,
  events: PersonalEvents,
  profiles: Profiles,
) {
  function learn(address: string, name: string): Promise<void> {
    const nickname = cleanName(name).slice(0, LIMITS.nicknameLength).join('');
    const isVisible = /[^\s\p{Default_Ignorable_Code_Point}]/u.test(nickname);
    return profiles.update(address, { nickname: isVisible ? nickname : undefined });
  }

  events.watch(NS, (address, payload) =>
    learn(address, payload?.is('nick', NS) ? payload.getText() : ''),
  );

  return {
    /** Publishes the name by which others see the user. An empty name withdraws it. */
    setNickname: operation(
      { takes: [text('nickname')], mayRepeat: true },
      async (nickname: string) => {
        const characters = cleanName(nickname);
        if (characters.length > LIMITS.nicknameLength) {
          throw badInput(t('A nickname can be {0} characters long.', LIMITS.nicknameLength));
        }
        await events.publish(NS, 'current', xml('nick', { xmlns: NS }, characters.join('')));
        await learn(connection.jid.toString(), nickname);
      },
    ),
  };
}
