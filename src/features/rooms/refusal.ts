/** Explains a room's refusal of a join or of a change of nickname (XEP-0045, section 7.2). */
import { t } from '../../model/l10n';
import { NatterError, type ProblemCode } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { StanzaError } from '../../stanza/stanza-error';
import { isBlockedByUser, quoted, reasonOf } from '../server/refusals';

export interface Attempt {
  room: Jid;
  /** The domain of the user's own server. */
  home: string;
  nick: string;
  hadPassword: boolean;
  found?: ProbeResult;
}

/** What was learnt about a room while joining it. */
export interface ProbeResult {
  exists: boolean;
  /** The error that the room returned for its service discovery query. */
  refusal?: StanzaError;
  /** The service refused too, so the same refusal from the room is not the room's own. */
  serviceRefusal?: StanzaError;
  hasCaptcha?: boolean;
}

/** The errors with which a server blocks another domain. ejabberd uses the first, and Prosody the second. */
const DOMAIN_BLOCKS = ['forbidden', 'not-allowed', 'policy-violation', 'not-acceptable'];

/** The code `unreachable` means that the room may let the user in later. */
export function joinRefusal(error: unknown, attempt: Attempt): unknown {
  if (!(error instanceof StanzaError)) return error;
  const [code, sentence] = explain(error, attempt) ?? [];
  if (code && sentence) return new NatterError(code, sentence + quoted(error.text));
  return new NatterError(
    error.type === 'wait' ? 'unreachable' : 'room-refused',
    t('{0} did not let you in. {1}', attempt.room.toString(), reasonOf(error)),
  );
}

export function renameRefusal(error: unknown, room: Jid, nick: string): unknown {
  if (!(error instanceof StanzaError)) return error;
  const sentence = aboutNickname(error, room.toString(), nick);
  if (sentence) return new NatterError('nickname-taken', sentence + quoted(error.text));
  return new NatterError(
    'room-refused',
    t('{0} did not change your nickname. {1}', room.toString(), reasonOf(error)),
  );
}

function aboutNickname({ condition }: StanzaError, room: string, nick: string): string | undefined {
  if (condition === 'conflict')
    return t('Someone else in {0} is called “{1}”. Choose another nickname.', room, nick);
  if (condition === 'not-acceptable' || condition === 'jid-malformed')
    return t('{0} does not accept the nickname “{1}”. Choose another.', room, nick);
  return undefined;
}

function explain(error: StanzaError, attempt: Attempt): [ProblemCode, string] | undefined {
  const { condition, text } = error;
  const { home, nick, hadPassword, found } = attempt;
  const room = attempt.room.toString();
  if (isBlockedByUser(error))
    return ['room-refused', t('You have blocked {0}. Unblock it to join.', room)];
  if (DOMAIN_BLOCKS.includes(condition) && condition === found?.serviceRefusal?.condition) {
    return [
      'room-refused',
      t(
        '{0} cannot be reached from your account: {1} does not connect to {2}, or is not let in there.',
        room,
        home,
        attempt.room.domain,
      ),
    ];
  }
  // An error that the room also gave before it knew the nickname is not about the nickname.
  const nickname = condition !== found?.refusal?.condition && aboutNickname(error, room, nick);
  if (nickname) return ['nickname-taken', nickname];
  if (found?.exists === false && (condition === 'forbidden' || condition === 'not-allowed')) {
    return [
      'room-refused',
      t('{0} does not exist, and its server does not let you create rooms.', room),
    ];
  }

  switch (condition) {
    case 'not-authorized':
      if (found?.hasCaptcha)
        return ['room-refused', t('The CAPTCHA of {0} was not solved. Join again.', room)];
      return [
        'room-password',
        hadPassword
          ? t('That is not the password of {0}.', room)
          : t('{0} needs a password.', room),
      ];
    case 'registration-required':
      return [
        'room-refused',
        t('{0} is for members only. Ask one of its admins to invite you.', room),
      ];
    case 'forbidden':
      // Gateways and filters also answer `forbidden`, but with a text that gives their own reason.
      return [
        'room-refused',
        text?.trim() && !/\bban/i.test(text)
          ? t('{0} did not let you in.', room)
          : t('You are banned from {0}. Only one of its admins can undo that.', room),
      ];
    case 'not-allowed':
      return ['room-refused', t('{0} did not let you in.', room)];
    case 'gone':
      return ['room-refused', t('{0} has been closed for good.', room)];
    case 'item-not-found':
      return ['unreachable', t('{0} is still being set up. Try again in a moment.', room)];
    case 'service-unavailable':
    case 'resource-constraint':
      return ['unreachable', t('{0} is full, or takes nobody just now. Try again later.', room)];
    case 'remote-server-not-found':
    case 'remote-server-timeout':
      return [
        'unreachable',
        t('The server of {0} cannot be reached. Check the address, or try again later.', room),
      ];
    default:
      return undefined;
  }
}
