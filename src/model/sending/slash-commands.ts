/** The commands that can be typed into the composer. */
import { t } from '../l10n';

export interface SlashCommand {
  /** What may follow the name. */
  takes: string;
  help: string;
  needsRoom?: boolean;
}

const NAMES = [
  ...(['me', 'topic', 'invite', 'join', 'leave', 'nick'] as const),
  ...(['status', 'mute', 'unmute', 'search'] as const),
];
export type SlashName = (typeof NAMES)[number];

export function slashCommands(): Record<SlashName, SlashCommand> {
  return {
    me: { takes: t('action'), help: t('Say what you are doing') },
    topic: { takes: t('subject'), help: t("Set the room's subject"), needsRoom: true },
    invite: { takes: t('people'), help: t('Invite people to the room'), needsRoom: true },
    join: { takes: t('room'), help: t('Join a room') },
    leave: { takes: '', help: t('Leave the room'), needsRoom: true },
    nick: { takes: t('nickname'), help: t('Change your name in the room'), needsRoom: true },
    status: { takes: t('[{0}] text', 'online|away|dnd'), help: t('Set your status') },
    mute: { takes: '[hour|tomorrow]', help: t('Stop notifications from here') },
    unmute: { takes: '', help: t('Get notifications from here again') },
    search: { takes: t('query'), help: t('Search all messages') },
  };
}

/** Anything else is a message: a path, an unknown name, several lines, and `/me`, which the reader's client shows. */
export function readSlashCommand(
  text: string,
): { name: Exclude<SlashName, 'me'>; rest: string } | undefined {
  const [, typed, rest = ''] = /^\/([a-z]+)(?:[ \t](.*))?$/.exec(text) ?? [];
  const name = NAMES.find((one) => one === typed);
  return name && name !== 'me' ? { name, rest: rest.trim() } : undefined;
}
