import { Archive } from '../archive/archive';
import type { Engine, RoomHandle } from '../model/account';
import { NatterError } from '../model/problem';
import { splitOccupant } from '../model/room';
import { Jid } from '../stanza/jid';
import { accountAddress } from '../stanza/typed-address';
import { accountFolder, resourceFor } from './folder';
import { joinParts, type Parts, type PartsOptions } from './parts';
import { resolve } from './resolve';
import { readHistory, roomsOf } from './room-calls';

export interface EngineOptions extends PartsOptions {
  address: string;
  storageDir: string;
}

const PAGE = 50;

/** Opens the account's archive. It needs no network. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const jid = accountAddress(options.address);
  const folder = accountFolder(options.storageDir, jid.toString());
  const archive = await Archive.open(folder, options.onNotice);
  try {
    const parts = joinParts(
      jid.withResource(resourceFor(folder)),
      archive,
      await archive.call('stored'),
      options,
    );
    return { ...lifeOf(parts), ...messagesOf(parts), ...peopleOf(parts), ...roomsOf(parts) };
  } catch (error) {
    await archive.close();
    throw error;
  }
}

type Some<Names extends keyof Engine> = Pick<Engine, Names>;
type Life = Some<
  | 'connect'
  | 'disconnect'
  | 'close'
  | 'synced'
  | 'overview'
  | 'subscribe'
  | 'setPrivacy'
  | 'setIdle'
>;
type Messages = Some<
  | 'send'
  | 'correct'
  | 'retry'
  | 'cancel'
  | 'answerForm'
  | 'setChatState'
  | 'versions'
  | 'history'
  | 'search'
  | 'firstUnread'
  | 'markRead'
  | 'clearHistory'
  | 'setNotify'
  | 'draft'
  | 'saveDraft'
>;

function lifeOf({ archive, connection, inbox, features, people, privacy, events }: Parts): Life {
  const closed = new NatterError('closed', 'The account is closed.');
  const syncWaiters = new Set<(error: Error) => void>();
  let closing: Promise<void> | undefined;

  return {
    async connect(settings, keepTrying) {
      if (closing) throw closed;
      await connection.connect(settings, keepTrying);
    },
    disconnect: () => connection.disconnect(),
    close: () =>
      (closing ??= (async () => {
        for (const reject of syncWaiters) reject(closed);
        await connection.disconnect();
        await inbox.stored().catch(() => undefined);
        await archive.call('sweepAvatars').catch(() => undefined);
        await archive.close();
      })()),
    synced: () =>
      new Promise((done, reject) => {
        if (closing) throw closed;
        syncWaiters.add(reject);
        void features.sync
          .synced()
          .then(() => Promise.all(features.rooms.all().map((room) => room.synced())))
          .then(() => done(), reject)
          .finally(() => syncWaiters.delete(reject));
      }),
    overview: async () => ({
      conversations: await archive.call('conversations'),
      connection: connection.state,
      contacts: people.all(),
      requests: features.subscriptions.requests(),
      profiles: [...features.profiles.all.values()],
      rooms: features.rooms.describe(),
      attendance: features.rooms.all().map(({ occupants }) => occupants.all()),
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

function messagesOf(parts: Parts): Messages {
  const { archive, features, commit } = parts;
  return {
    async send(to, body, inThreadOf, wireId) {
      const conversation = await resolve(parts, to);
      const latest = features.chatStates.hasLeft(conversation) ? undefined : 'latest';
      return features.outbox.send(conversation, body, inThreadOf ?? latest, wireId);
    },
    correct: (id, body, wireId) => features.corrections.correct(id, body, wireId),
    retry: (id) => features.outbox.retry(id),
    cancel: (id) => features.outbox.cancel(id),
    answerForm: (id, values) => features.forms.answer(id, values),
    setChatState: async (address, state) =>
      features.chatStates.set(await resolve(parts, address), state),
    versions: (id) => archive.call('versions', id),
    history: async (address, { before, after, limit } = {}) =>
      readHistory(parts, await resolve(parts, address), {
        before,
        after,
        limit: count(limit),
      }),
    search: async (text, limit) => archive.call('search', text, count(limit)),
    firstUnread: async (address) => archive.call('firstUnread', await resolve(parts, address)),
    async markRead(address, upTo) {
      await commit([{ kind: 'read', conversation: await resolve(parts, address), upTo }]);
    },
    clearHistory: async (address) => clearHistory(parts, await resolve(parts, address)),
    setNotify: async (address, level) =>
      features.notifyLevels.set(await resolve(parts, address), level),
    draft: async (address) => archive.call('draft', await resolve(parts, address)),
    async saveDraft(address, text) {
      await commit([{ kind: 'draft', conversation: await resolve(parts, address), text }]);
    },
  };
}

async function clearHistory(parts: Parts, address: string): Promise<void> {
  const { archive, features, emit, tell } = parts;
  try {
    const damaged = await archive.call('clear', address, Date.now());
    features.rooms.get(address)?.history.forgoOlder();
    features.rooms.get(address)?.save({});
    emit({ kind: 'cleared', address });
    if (damaged) tell(`The damaged files in ${damaged} may still hold some of that conversation.`);
  } catch (error) {
    emit({ kind: 'reload' });
    throw error;
  } finally {
    await features.outbox.review();
  }
}

function peopleOf(parts: Parts): Omit<Engine, keyof Life | keyof Messages | keyof RoomHandle> {
  const { archive, connection, features } = parts;
  return {
    async addContact(address, name) {
      const contact = await resolve(parts, address);
      if (connection.jid.equals(contact))
        throw new NatterError('bad-input', `${contact} is your own address.`);
      await features.subscriptions.addContact(contact, name);
    },
    async editContact(address, edit) {
      const item = features.roster.items.get(await resolve(parts, address));
      if (!item) throw new NatterError('bad-input', `${address} is not in your contacts.`);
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
    listCommands: async (address) =>
      features.remoteCommands.list(address === undefined ? undefined : Jid.fromInput(address)),
    runCommand: (command, answer) => features.remoteCommands.run(command, answer),
    avatar: (hash) => archive.call('avatar', hash),
    setStatus: (status) => features.presence.setStatus(status),
    setNickname: (nickname) => features.nicknames.publish(nickname),
    setAvatar: (picture) => features.avatars.publish(picture),
  };
}

function count(limit: number = PAGE): number {
  if (limit === Infinity) return Number.MAX_SAFE_INTEGER;
  if (Number.isSafeInteger(limit) && limit >= 0) return limit;
  throw new NatterError('bad-input', `A limit is a whole number, 0 or more, not ${limit}.`);
}
