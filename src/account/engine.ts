import { Archive } from '../archive/archive';
import { profileCard } from '../features/people/profile-card';
import type { Engine, FileHandle, RoomHandle } from '../model/account';
import type { BackupHandle } from '../model/backup/backup';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import { splitOccupant } from '../model/rooms/room';
import { Jid } from '../stanza/addresses/jid';
import { accountAddress } from '../stanza/addresses/typed-address';
import { backupOf } from './backup/operations';
import { encryptionOf, type EncryptionCalls } from './encryption/operations';
import { accountFolder, resourceFor } from './folder';
import { filesOf, messagesOf, type MessageCalls } from './messages/operations';
import { joinParts, type Parts, type PartsOptions } from './parts';
import { resolve } from './resolve';
import { roomsOf } from './rooms/operations';
import { agentIdFor } from './sign-in/agent-id';

export interface EngineOptions extends PartsOptions {
  address: string;
  storageDir: string;
}

/** Opens the account's archive. It needs no network. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { parts, folder } = await openParts(options);
  return {
    ...lifeOf(parts),
    ...messagesOf(parts),
    ...peopleOf(parts),
    ...roomsOf(parts),
    ...filesOf(parts),
    ...encryptionOf(parts, folder),
    ...backupOf(parts),
  };
}

export async function openParts(options: EngineOptions): Promise<{ parts: Parts; folder: string }> {
  const jid = accountAddress(options.address);
  const folder = accountFolder(options.storageDir, jid.toString());
  const archive = await Archive.open(folder, options.onNotice);
  try {
    const here = { jid: jid.withResource(resourceFor(folder)), agentId: agentIdFor(folder) };
    return { parts: joinParts(here, archive, await archive.call('stored'), options), folder };
  } catch (error) {
    await archive.close();
    throw error;
  }
}

type Some<Names extends keyof Engine> = Pick<Engine, Names>;
type Life = Some<
  | 'connect'
  | 'allowPlain'
  | 'allowUnbound'
  | 'dropToken'
  | 'disconnect'
  | 'close'
  | 'synced'
  | 'overview'
  | 'subscribe'
  | 'setPrivacy'
  | 'setIdle'
  | 'changePassword'
>;

function lifeOf(parts: Parts): Life {
  const { archive, connection, serverMemory, inbox, features, people, privacy, events } = parts;
  const closed = new NatterError('closed', t('The account is closed.'));
  const syncWaiters = new Set<(error: Error) => void>();
  let closing: Promise<void> | undefined;

  /** It waits out being offline, even if that begins on the way. */
  async function syncAll(): Promise<void> {
    await features.sync.synced();
    await Promise.all(features.rooms.all().map((room) => room.synced())).catch((error: unknown) => {
      if (connection.isUp) throw error;
      return syncAll();
    });
  }

  return {
    async connect(settings, keepTrying) {
      if (closing) throw closed;
      await connection.connect(settings, keepTrying);
    },
    changePassword: (password) => connection.changePassword(password),
    allowPlain: () => serverMemory.learn({ hasUsedScram: false, binding: undefined }),
    allowUnbound: () => serverMemory.learn({ binding: undefined }),
    dropToken: () => connection.dropToken(),
    disconnect: () => connection.disconnect(),
    close: () =>
      (closing ??= (async () => {
        for (const reject of syncWaiters) reject(closed);
        for (const { id } of features.transfers.all()) features.transfers.cancel(id);
        // Its stanzas are written at once. Their answers are not worth waiting for.
        void features.readMarkers.flush();
        await connection.disconnect();
        await inbox.stored().catch(() => undefined);
        await archive.call('sweepAvatars').catch(() => undefined);
        await archive.close();
      })()),
    synced: () =>
      new Promise((done, reject) => {
        if (closing) throw closed;
        syncWaiters.add(reject);
        void syncAll()
          .then(() => done(), reject)
          .finally(() => syncWaiters.delete(reject));
      }),
    overview: async () => ({
      conversations: await archive.call('conversations'),
      connection: connection.state,
      contacts: people.all(),
      requests: features.subscriptions.requests(),
      profiles: [...features.profiles.all.values()],
      transfers: features.transfers.all(),
      encryption: features.encryption.state(),
      blocked: features.blocking.all(),
      rooms: features.rooms.describe(),
      occupantChanges: features.rooms.all().map(({ occupants }) => occupants.all()),
      notify: features.notifyLevels.all(),
      ownStatus: features.presence.ownStatus(),
      sync: features.sync.state(),
    }),
    subscribe: (listener) => events.on('event', (event) => listener(event)).dispose,
    setPrivacy: (wanted) => Promise.resolve(void Object.assign(privacy, wanted)),
    setIdle(isIdle) {
      features.clientState.setIdle(isIdle);
      features.presence.setIdle(isIdle);
      return Promise.resolve();
    },
  };
}

function peopleOf(
  parts: Parts,
): Omit<
  Engine,
  | keyof Life
  | keyof MessageCalls
  | keyof RoomHandle
  | keyof FileHandle
  | keyof EncryptionCalls
  | keyof BackupHandle
> {
  const { archive, connection, features } = parts;
  return {
    conversationWith: (address) => resolve(parts, address),
    async addContact(address, name) {
      const contact = await resolve(parts, address);
      if (connection.jid.equals(contact))
        throw new NatterError('bad-input', t('{0} is your own address.', contact));
      await features.subscriptions.addContact(contact, name);
    },
    async editContact(address, edit) {
      const item = features.roster.items.get(await resolve(parts, address));
      if (!item) throw new NatterError('bad-input', t('{0} is not in your contacts.', address));
      const name = (edit.name ?? item.name)?.trim() || undefined;
      const groups = new Set((edit.groups ?? item.groups).map((group) => group.trim()));
      await features.roster.put({
        address: item.address,
        name,
        groups: [...groups].filter(Boolean),
      });
    },
    removeContact: async (address) => features.roster.remove(await resolve(parts, address)),
    answerRequest: async (address, accept) =>
      features.subscriptions.answer(await resolve(parts, address), accept),
    async lookUp(text) {
      const address = await resolve(parts, text);
      if (splitOccupant(address)[1] !== undefined) await features.occupantAvatars.lookUp(address);
      else if (!features.rooms.get(address)) await features.events.lookUp(address);
    },
    block: async (address, report) =>
      features.blocking.block(await resolve(parts, address), report),
    unblock: async (address) =>
      features.blocking.unblock(
        features.blocking.all().includes(address) ? address : await resolve(parts, address),
      ),
    profileCard: async (address) => profileCard(parts.context, await resolve(parts, address)),
    listCommands: async (address) =>
      features.remoteCommands.list(
        address === undefined ? undefined : features.foldAddress(Jid.fromInput(address)),
      ),
    runCommand: (command, answer) => features.remoteCommands.run(command, answer),
    avatar: (hash) => archive.call('avatar', hash),
    setStatus: (status) => features.presence.setStatus(status),
    setNickname: (nickname) => features.nicknames.publish(nickname),
    setAvatar: (picture) => features.avatars.publish(picture),
  };
}
