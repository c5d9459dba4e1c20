import type { BackedUpState } from '../../model/backup/backup';
import type { EncryptionMode, SavedMode } from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { NatterError } from '../../model/problem';
import { splitOccupant } from '../../model/rooms/room';
import type { Change } from '../../model/storage/change';
import { recall, remember } from '../../model/storage/memory';
import type { Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import type { Rooms } from '../rooms/rooms';

export type BackedUpModes = Pick<BackedUpState, 'modes' | 'modesLostAt'>;

/** Which conversations are encrypted. Only the user can turn encryption off. */
export class EncryptionModes {
  readonly #modes: Map<string, SavedMode>;
  #lostAt: number | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly rooms: Rooms,
    private readonly isContact: (address: string) => boolean,
    private readonly onChange: () => void,
  ) {
    this.#modes = recall(context.stored.memory, 'encryption');
    this.#lostAt = context.stored.memory.modesLostAt;
  }

  /** Private messages in an encrypted room are encrypted too. */
  isOn(conversation: string): boolean {
    return [conversation, splitOccupant(conversation)[0]].some(
      (one) => this.#modes.get(one)?.mode === 'omemo',
    );
  }

  /** Whether damage has lost modes, possibly including this conversation's. */
  isUnknown(conversation: string): boolean {
    if (this.#lostAt === undefined || this.isOn(conversation)) return false;
    const isSet = [conversation, splitOccupant(conversation)[0]].some((one) =>
      this.#modes.has(one),
    );
    return !isSet && this.#mayEncrypt(conversation);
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
    const isOn = mode === 'omemo';
    const note: Change[] =
      isOn === this.isOn(conversation)
        ? []
        : [{ kind: 'encryption-switch', conversation, isOn, at: Date.now() }];
    await this.context.commit([this.#change(conversation, mode), ...note]);
  }

  /** Turns encryption on for an encrypted message, unless it was sent before the user turned that off. */
  turnOnFor({ conversation, time, changes, source }: Envelope, isFromStranger: boolean): void {
    const saved = this.#modes.get(conversation);
    if (saved?.isStrangers && !isFromStranger) changes.push(...this.markKnown(conversation));
    if (saved?.mode === 'omemo' || time <= (saved?.at ?? -Infinity)) return;
    if (!this.#mayEncrypt(conversation)) return;
    const isStrangers = isFromStranger && !saved;
    if (isStrangers) changes.push(...this.#evictStrangers());
    // Old history comes newest first, so it cannot show where encryption began.
    if (source !== 'old' && !this.isOn(conversation))
      changes.push({
        kind: 'encryption-switch',
        conversation,
        isOn: true,
        isByMessage: true,
        at: time,
      });
    changes.push(this.#change(conversation, 'omemo', isStrangers));
  }

  /** Clears the mark that a stranger set the mode, so that the mode is never evicted. */
  markKnown(conversation: string): Change[] {
    const { mode, at, isStrangers } = this.#modes.get(conversation) ?? {};
    if (!isStrangers || !mode || at === undefined) return [];
    this.#modes.set(conversation, { mode, at });
    return [remember(`encryption ${conversation}`, { mode, at })];
  }

  /** The changes that store the modes again, such as after data loss. */
  changes(): Change[] {
    const modes = [...this.#modes].map(([address, value]) =>
      remember(`encryption ${address}`, value),
    );
    return [...modes, remember('modesLostAt', this.#lostAt)];
  }

  backUp(): BackedUpModes {
    return { modes: [...this.#modes], modesLostAt: this.#lostAt };
  }

  /** A backup never turns encryption off, nor on where the user has turned it off since. */
  restore({ modes, modesLostAt }: BackedUpModes): void {
    for (const [conversation, saved] of modes) {
      const here = this.#modes.get(conversation);
      const isStricter =
        saved.mode === 'omemo' &&
        (here?.isStrangers ?? (here?.mode === 'none' && here.at < saved.at));
      // A mode that was lost to damage may be newer than the backup's.
      const fillsGap = !here && (saved.mode === 'omemo' || this.#lostAt === undefined);
      if (fillsGap || isStricter) this.#modes.set(conversation, saved);
    }
    this.#lostAt ??= modesLostAt;
    this.context.accept([], this.changes());
    this.onChange();
  }

  #evictStrangers(): Change[] {
    const theirs = [...this.#modes]
      .filter(([address, { isStrangers }]) => isStrangers && !this.isContact(address))
      .sort(([, a], [, b]) => a.at - b.at);
    return theirs
      .slice(0, Math.max(theirs.length + 1 - LIMITS.strangers.modes, 0))
      .flatMap(([address]) => {
        this.#modes.delete(address);
        return [
          remember(`encryption ${address}`, undefined),
          remember(`switched ${address}`, undefined),
        ];
      });
  }

  #mayEncrypt(conversation: string): boolean {
    const room = this.rooms.get(splitOccupant(conversation)[0]);
    return (
      !room ||
      (room.info ? room.info.isPrivate && room.info.showsAddresses : !!room.saved.isPrivate)
    );
  }

  #change(conversation: string, mode: EncryptionMode, isStrangers = false): Change {
    const value = { mode, at: Date.now(), ...(isStrangers && { isStrangers }) };
    this.#modes.set(conversation, value);
    this.onChange();
    return remember(`encryption ${conversation}`, value);
  }
}
