/** XEP-0172 User Nickname, version 1.1. */
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput } from '../../model/problem';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { operation, text } from '../operation';
import type { PersonalEvents } from './personal-events';
import type { Profiles } from './profiles';

export const NICK_NS = 'http://jabber.org/protocol/nick';

/** The name's characters, with each run of white space or control characters replaced by a space. */
function cleanName(name: string): string[] {
  return Array.from(
    name
      .slice(0, 1000)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
  );
}

/** A nickname that someone else chose, fit to be shown. */
export function readNickname(name: string): string | undefined {
  const nickname = cleanName(name).slice(0, LIMITS.nicknameLength).join('');
  return /[^\s\p{Default_Ignorable_Code_Point}]/u.test(nickname) ? nickname : undefined;
}

export function nicknames(
  { connection }: FeatureContext,
  events: PersonalEvents,
  profiles: Profiles,
) {
  function learn(address: string, name: string): Promise<void> {
    return profiles.update(address, { nickname: readNickname(name) });
  }

  events.watch(NICK_NS, (address, payload) =>
    learn(address, payload?.is('nick', NICK_NS) ? payload.getText() : ''),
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
        await events.publish(
          NICK_NS,
          'current',
          xml('nick', { xmlns: NICK_NS }, characters.join('')),
        );
        await learn(connection.jid.toString(), nickname);
      },
    ),
  };
}
