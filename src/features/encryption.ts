/** End-to-end encryption: its parts joined together, and what is done in the background. */
import { Dispatcher } from '../handlers/dispatcher';
import type { EncryptionHandle, EncryptionState } from '../model/encryption';
import { describeFault } from '../model/log';
import { VERSIONS } from '../omemo/versions';
import type { Message } from '../stanza/message';
import { decrypting, sessionsName } from './decrypting';
import { deviceLists } from './device-lists';
import { reportDevices } from './device-report';
import { DeviceTrust } from './device-trust';
import type { Discovery } from './discovery';
import { Encrypting } from './encrypting';
import { EncryptionModes } from './encryption-modes';
import type { FeatureContext } from './feature';
import { EME_NS } from './omemo-content';
import { namespaceOf, type Peer } from './omemo-xml';
import { ownDevice } from './own-device';
import type { PersonalEvents } from './personal-events';
import { PUBLISH_OPTIONS } from './private-node';
import type { Rooms } from './rooms';
import type { Roster } from './roster';
import type { Sync } from './sync';
import { Vault } from './vault';

export interface Encryption extends EncryptionHandle {
  /** It must be called before connecting. */
  unlock(key: Uint8Array, sealed: string[]): void;
  isOn(conversation: string): boolean;
  seal(conversation: string, message: Message): Promise<Message>;
  /** Likewise for what is in no outbox, so that a room's copy of it can be read. */
  sealAside(conversation: string, message: Message): Promise<Message>;
  /** Says why a conversation's messages wait, or without a reason that they no longer do. */
  hold(conversation: string, reason?: string): void;
  /** Runs when what could not be encrypted may be worth another try. */
  onChance(step: () => void): void;
  state(): EncryptionState;
}

const RETRY_MS = 60_000;
const MOST_ASIDE = 100;

export function encryption(
  context: FeatureContext,
  uses: { server: Discovery; events: PersonalEvents; roster: Roster; rooms: Rooms; sync: Sync },
): Encryption {
  const { connection, log } = context;
  const { server, events, rooms, sync } = uses;
  const own = connection.jid.toString();
  const chances = new Dispatcher<{ chance: undefined }>();
  const holds = new Map<string, string>();
  const sentAside = new Map<string, Message>();
  const owed = new Map<string, Peer>();
  let triedAt = 0;

  const state = (): EncryptionState => ({
    on: modes.all(),
    holds: [...holds],
    doubts: trust.doubts(),
  });
  const announce = (): void => context.emit({ kind: 'encryption', state: state() });
  const failed = (error: unknown): void => log.info(describeFault('Encryption', error));
  function tryAgain(): void {
    triedAt = Date.now();
    chances.trigger('chance', undefined, { broadcast: true });
  }

  const vault = new Vault();
  const modes: EncryptionModes = new EncryptionModes(context, rooms, announce);
  const trust: DeviceTrust = new DeviceTrust(context, vault, announce);
  const lists = deviceLists(context, uses, (address) => {
    if (address === own) device.checkLists();
    tryAgain();
  });
  const device = ownDevice(context, { vault, lists, events });
  const parts = { vault, trust, lists, device, rooms };
  const encrypting = new Encrypting(context, parts);
  decrypting(context, {
    ...parts,
    sentAside,
    onEncrypted: (envelope) => modes.follow(envelope),
    onHeard(peer, wantsAnswer, isInRoom) {
      lists.doubt(peer.address, peer);
      // An answer shows that the user is online. A stranger gets theirs when the user writes.
      const mayKnow = isInRoom || peer.address === own || uses.roster.mayWatch(peer.address);
      if (wantsAnswer && mayKnow) owed.set(sessionsName(peer), peer);
      if (wantsAnswer || holds.size > 0) context.allStored().then(tidy).then(tryAgain, failed);
    },
  });

  /** Until all that was missed is read, someone else may turn out to have used the same prekey. */
  function tidy(): void {
    if (!connection.isUp) return;
    const isJoining = rooms.all().some((room) => room.state !== 'out' && !room.isOpen);
    const hasCaughtUp = sync.hasCaughtUp() && !isJoining;
    device.renew(hasCaughtUp);
    if (!hasCaughtUp) return;
    for (const peer of owed.values()) encrypting.nudge(peer).catch(failed);
    owed.clear();
  }

  context.advertise(EME_NS, ...VERSIONS.map(namespaceOf));
  context.withEachBatch(() => vault.takeChanges());
  context.onOnline(() => {
    if (vault.isOpen && server.accountHas(PUBLISH_OPTIONS)) device.keys().catch(failed);
  });
  context.onTick(() => {
    tidy();
    if (holds.size > 0 && Date.now() - triedAt > RETRY_MS) tryAgain();
  });
  context.onUpset(async () => {
    encrypting.damagedAt = Date.now();
    vault.saveAll();
    context.accept([], [...modes.changes(), ...trust.changes()]);
    await context.allStored();
  });

  const seal = (conversation: string, message: Message): Promise<Message> =>
    encrypting.seal(conversation, message);

  return {
    state,
    seal,
    isOn: (conversation) => modes.isOn(conversation),
    onChance: (step) => void chances.on('chance', step),
    setEncryption: (address, mode) => modes.set(address, mode).then(tryAgain),

    unlock(key, sealed) {
      if (vault.isOpen) return;
      vault.open(key, sealed);
      announce();
    },

    sealAside(conversation, message) {
      const [oldest = ''] = sentAside.keys();
      if (sentAside.size >= MOST_ASIDE) sentAside.delete(oldest);
      if (message.isGroupchat) sentAside.set(message.id ?? '', message);
      return seal(conversation, message);
    },

    hold(conversation, reason) {
      if (holds.get(conversation) === reason) return;
      if (reason === undefined) holds.delete(conversation);
      else holds.set(conversation, reason);
      triedAt = Date.now();
      announce();
    },

    async devices(conversation) {
      const keys = connection.isUp
        ? await device.keys()
        : (vault.get('own') ?? (await device.keys()));
      const others = conversation === undefined ? [] : await encrypting.othersIn(conversation);
      const report = await reportDevices(parts, encrypting, keys, [...others, own]);
      await context.allStored();
      tryAgain();
      return report;
    },

    async decideTrust(address, fingerprint, decision) {
      trust.decide(address, fingerprint, decision);
      await context.allStored();
      tryAgain();
    },

    async removeDevice(id) {
      await device.remove(id);
      tryAgain();
    },

    async resetEncryption(conversation) {
      const keys = await device.keys();
      for (const address of [...(await encrypting.othersIn(conversation)), own]) {
        vault.set(`keyring ${address}`, { ...trust.keyring(address), resetAt: Date.now() });
        lists.doubt(address);
        const devices = (await lists.devicesOf(address)).flat();
        const known = devices.filter((peer) => address !== own || peer.id !== keys.device);
        await Promise.all(known.map((peer) => encrypting.nudge(peer)));
      }
      await context.allStored();
      tryAgain();
    },
  };
}
