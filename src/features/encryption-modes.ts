import { remember, type Change } from '../model/change';
import type { EncryptionMode } from '../model/encryption';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { splitOccupant } from '../model/room';
import type { Envelope } from './envelope';
import type { FeatureContext } from './feature';
import type { Rooms } from './rooms';

const PREFIX = 'encryption ';

/** Which conversations are encrypted. Only the user turns that off. */
export class EncryptionModes {
  readonly #modes = new Map<string, { mode: EncryptionMode; at: number }>();

  constructor(
    private readonly context: FeatureContext,
    private readonly rooms: Rooms,
    private readonly onChange: () => void,
  ) {
    for (const [name, value] of Object.entries(context.stored.memory)) {
      if (name.startsWith(PREFIX))
        this.#modes.set(name.slice(PREFIX.length), value as { mode: EncryptionMode; at: number });
    }
  }

  /** Private messages in an encrypted room are encrypted too. */
  isOn(conversation: string): boolean {
    return [conversation, splitOccupant(conversation)[0]].some(
      (one) => this.#modes.get(one)?.mode === 'omemo',
    );
  }

  all(): string[] {
    return [...this.#modes.keys()].filter((address) => this.isOn(address));
  }

  async set(conversation: string, mode: EncryptionMode): Promise<void> {
    if (mode === 'omemo' && !this.#mayEncrypt(conversation))
      throw new NatterError(
        'policy',
        t('Encryption needs a room that is for members only and shows their addresses.'),
      );
    const [room, nick] = splitOccupant(conversation);
    if (mode === 'none' && nick !== undefined && this.isOn(room))
      throw new NatterError(
        'policy',
        t('Private messages are encrypted for as long as their room is.'),
      );
    await this.context.commit([this.#change(conversation, mode)]);
  }

  /** What was sent before the user turned it off does not turn it on again. */
  follow({ conversation, time, changes }: Envelope): void {
    const { mode, at = -Infinity } = this.#modes.get(conversation) ?? {};
    if (mode !== 'omemo' && time > at && this.#mayEncrypt(conversation))
      changes.push(this.#change(conversation, 'omemo'));
  }

  /** For when the disk may have lost them. */
  changes(): Change[] {
    return [...this.#modes].map(([address, value]) => remember(`${PREFIX}${address}`, value));
  }

  #mayEncrypt(conversation: string): boolean {
    const room = this.rooms.get(splitOccupant(conversation)[0]);
    return (
      !room ||
      (room.info ? room.info.isPrivate && room.info.showsAddresses : !!room.saved.isPrivate)
    );
  }

  #change(conversation: string, mode: EncryptionMode): Change {
    const value = { mode, at: Date.now() };
    this.#modes.set(conversation, value);
    this.onChange();
    return remember(`${PREFIX}${conversation}`, value);
  }
}
