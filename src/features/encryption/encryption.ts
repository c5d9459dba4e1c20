/** End-to-end encryption: wires its parts together, and runs its background work. */
import * as v from 'valibot';
import { Dispatcher } from '../../handlers/dispatcher';
import type { BackedUpTrust } from '../../model/backup/backup';
import { dropOldest } from '../../model/drop-oldest';
import type { EncryptionMode, EncryptionState } from '../../model/encryption/encryption';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { NatterError, toProblem } from '../../model/problem';
import { VERSIONS } from '../../omemo/versions';
import type { Message } from '../../stanza/message';
import type { FeatureContext } from '../feature';
import type { Sync } from '../history/sync';
import { operation, text } from '../operation';
import type { PersonalEvents } from '../people/personal-events';
import type { Roster } from '../people/roster';
import type { Rooms } from '../rooms/rooms';
import type { Discovery } from '../server/discovery';
import { PUBLISH_OPTIONS } from '../server/private-node';
import { firstRefusalWarner } from '../server/refusals';
import { decrypting, type SentNow } from './decrypting';
import { deviceLists } from './device-lists';
import { deviceOperations } from './device-operations';
import { DeviceTrust } from './device-trust';
import { Encrypting } from './encrypting';
import { readKept } from './kept-envelopes';
import { EncryptionModes, type BackedUpModes } from './modes';
import { EME_NS, type Inside } from './omemo-content';
import { namespaceOf } from './omemo-xml';
import { ownDevice } from './own-device';
import { Hold, Recipients } from './recipients';
import { SeenCiphertexts } from './seen-ciphertexts';
import { SessionRepair } from './session-repair';
import { StrangerKeys } from './stranger-keys';
import { decryptsAny, Vault } from './vault';

export interface Encryption {
  /** Must be called before connecting. `home` identifies the folder that the keys are in. */
  unlock(key: Uint8Array, encrypted: string[], home: string): Promise<void>;
  isOn(conversation: string): boolean;
  /** Whether messages may be sent in clear. After damage, a conversation may be neither on nor off. */
  isOff(conversation: string): boolean;
  /** Throws if the conversation's encryption is neither on nor off. */
  requireMode(conversation: string): void;
  encrypt(conversation: string, message: Message, inside: Inside): Promise<Message>;
  /** Like `encrypt`, for a message that bypasses the outbox. Keeps the plaintext until its echo arrives. */
  encryptNow(conversation: string, message: Message, inside: Inside): Promise<Message>;
  /** Records why a conversation's messages are waiting or, without a cause, that they no longer are. */
  hold(conversation: string, cause?: unknown): void;
  /** Runs `step` when messages that could not be encrypted are worth retrying. */
  onRetry(step: () => void): void;
  state(): EncryptionState;
  /** Removes this device from the account's device lists for good. False if that failed. */
  withdrawDevice(): Promise<boolean>;
  /** The time of the last stanza that was decrypted or encrypted here, or 0. */
  lastUsedAt(): number;
  /** Throws while the keys are locked. */
  backUp(): BackedUpModes & { trust: BackedUpTrust };
  restore(state: BackedUpModes & { trust: BackedUpTrust }): void;
}

const RETRY_MS = 60_000;
const MOST_SENT_NOW = 100;

export function createEncryption(
  context: FeatureContext,
  uses: { server: Discovery; events: PersonalEvents; roster: Roster; rooms: Rooms; sync: Sync },
) {
  const { connection, log } = context;
  const { server, events, roster, rooms, sync } = uses;
  const own = connection.jid.toString();
  const retries = new Dispatcher<{ retry: undefined }>();
  const holds = new Map<string, EncryptionState['holds'][number]>();
  const sentNow = new Map<string, SentNow>();
  let triedAt = 0;

  const state = (): EncryptionState => ({
    on: modes.all(),
    holds: [...holds.values()],
    undecided: trust.undecided(),
  });
  const announce = (): void => context.emit({ kind: 'encryption', state: state() });
  const failed = (error: unknown): void => log.info(describeFault('Encryption', error));
  const warnUnpublished = firstRefusalWarner(context, (domain) =>
    t(
      '{0} did not take your encryption keys, so others may not be able to encrypt for you.',
      domain,
    ),
  );
  function tryAgain(): void {
    triedAt = Date.now();
    retries.trigger('retry', undefined, { broadcast: true });
  }
  const isOwnOrContact = (address: string): boolean => address === own || roster.items.has(address);
  /** An empty message reveals that the user is online, so a stranger gets no answer until the user writes. */
  const mayAnswer = (address: string, isMember: boolean): boolean =>
    isMember || address === own || roster.seesPresence(address);

  const vault = new Vault();
  const seen = new SeenCiphertexts(vault);
  const strangers = new StrangerKeys(vault, isOwnOrContact);
  const modes: EncryptionModes = new EncryptionModes(context, rooms, isOwnOrContact, announce);
  const trust: DeviceTrust = new DeviceTrust(context, vault, announce);
  const lists = deviceLists(context, uses, (address) => {
    if (address === own) device.checkLists();
    tryAgain();
  });
  const device = ownDevice(context, { vault, lists, events });
  const parts = { vault, trust, lists, device, rooms, seen, strangers };
  const recipients = new Recipients(context, parts);
  const encrypting = new Encrypting(context, { ...parts, recipients });
  const sessionRepair = new SessionRepair(context, { ...parts, recipients, encrypting });
  decrypting(context, {
    ...parts,
    sentNow,
    onEncrypted: (envelope, isFromStranger) => modes.turnOnFor(envelope, isFromStranger),
    onRollback: () => sessionRepair.noteRollback(),
    onDecrypted(peer, wantsAnswer, isMember) {
      lists.invalidate(peer.address, peer);
      if (wantsAnswer && mayAnswer(peer.address, isMember)) sessionRepair.answer(peer);
      if (!isMember && strangers.isStranger(peer.address)) return;
      if (wantsAnswer || holds.size > 0)
        context.allStored().then(maintainKeys).then(tryAgain, failed);
    },
    onUnreadable(peer, isMember) {
      if (!isMember && !isOwnOrContact(peer.address)) return;
      sessionRepair.offerSession(peer);
      context.allStored().then(maintainKeys, failed);
    },
  });

  /** Used prekeys are kept until catch-up ends, since a missed message may have used the same prekey. */
  function maintainKeys(): void {
    if (!connection.isUp) return;
    const isJoining = rooms.all().some((room) => room.state !== 'out' && !room.isOpen);
    const hasCaughtUp = sync.hasCaughtUp() && !isJoining;
    device.renew(hasCaughtUp);
    if (!hasCaughtUp) return;
    sessionRepair.finishReset();
    sessionRepair.sendPending();
  }

  context.advertise(EME_NS, ...VERSIONS.map(namespaceOf));
  context.withEachBatch(() => vault.takeChanges());
  context.onOnline(() => {
    if (vault.isOpen && server.accountHas(PUBLISH_OPTIONS))
      device.keys().catch((error: unknown) => {
        failed(error);
        warnUnpublished(error);
      });
  });
  context.onTick(() => {
    maintainKeys();
    if (holds.size > 0 && Date.now() - triedAt > RETRY_MS) tryAgain();
  });
  context.onDataLoss(async () => {
    recipients.damagedAt = Date.now();
    vault.saveAll();
    context.accept([], [...modes.changes(), ...trust.changes()]);
    await context.allStored();
  });

  function requireMode(conversation: string): void {
    if (!modes.isUnknown(conversation)) return;
    throw new Hold(
      t('A damaged file has lost whether this conversation is encrypted. Choose that again.'),
      { kind: 'choose-mode' },
    );
  }

  async function encrypt(conversation: string, message: Message, inside: Inside): Promise<Message> {
    requireMode(conversation);
    context.accept([], modes.markKnown(conversation));
    // Missed messages may show that these keys are from a backup, and have been used since it was made.
    await sync.caughtUp();
    sessionRepair.finishReset();
    return encrypting.encrypt(conversation, message, inside);
  }

  const shared: Encryption = {
    state,
    encrypt,
    requireMode,
    isOn: (conversation) => modes.isOn(conversation),
    isOff: (conversation) => !modes.isOn(conversation) && !modes.isUnknown(conversation),
    onRetry: (step) => void retries.on('retry', step),
    withdrawDevice: () => device.withdraw(),
    lastUsedAt: () => seen.until,

    backUp() {
      if (!vault.isOpen)
        throw new NatterError('closed', t('The encryption keys are still locked.'));
      return { ...modes.backUp(), trust: trust.backUp() };
    },

    restore(state) {
      modes.restore(state);
      trust.restore(state.trust);
    },

    async unlock(key, encrypted, home) {
      if (vault.isOpen) return;
      vault.open(key, encrypted);
      // Storage format 1 has no `home`, and no checksums by which the archive would have reported damage.
      if (vault.hasOtherRows && !vault.get('home') && decryptsAny(key, encrypted))
        context.tell(
          t(
            'Some encryption keys or choices about trust are damaged, or protected by a key that is not here. Check which devices you trust.',
          ),
        );
      seen.load();
      trust.restore();
      strangers.load();
      sessionRepair.checkFolder(home);
      announce();
      const id = vault.get('own')?.device;
      const kept = id === undefined ? [] : await context.readKept(id);
      if (kept.length === 0) return;
      context.accept(kept.flatMap(readKept));
      await context.allStored();
    },

    async encryptNow(conversation, message, inside) {
      const encrypted = await encrypt(conversation, message, inside);
      const wasClear = !encrypted.child('encryption', EME_NS);
      sentNow.set(message.id ?? '', { conversation, message, inside, wasClear });
      dropOldest(sentNow, MOST_SENT_NOW);
      return encrypted;
    },

    hold(conversation, cause) {
      const before = JSON.stringify(holds.get(conversation));
      if (cause === undefined) holds.delete(conversation);
      else if (cause instanceof Hold)
        holds.set(conversation, [conversation, cause.message, cause.remedy]);
      else holds.set(conversation, [conversation, toProblem(cause).message]);
      if (JSON.stringify(holds.get(conversation)) === before) return;
      triedAt = Date.now();
      announce();
    },
  };

  const operations = {
    /** With `omemo`, a message that cannot be encrypted waits. Receiving an encrypted message sets `omemo`. */
    setEncryption: operation(
      { takes: [text('address'), ['mode', v.picklist(['omemo', 'none'])]], mayRepeat: true },
      async (address: string, mode: EncryptionMode) =>
        modes.set(await context.conversationWith(address), mode).then(tryAgain),
    ),
    ...deviceOperations(context, { ...parts, recipients, encrypting }, tryAgain),
  };
  return { ...shared, operations };
}
