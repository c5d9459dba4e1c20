/** Storage folders that earlier versions wrote, each with what that version said it held. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openTestAccount } from '../support/account';
import { copyFolder } from '../support/folders';

export const ARCHIVES = 'test/compatibility/archives';
export const ANA = 'ana@localhost';
export const BEN = 'ben@localhost';
/** She encrypts. */
export const CAT = 'cat@localhost';
/** The conversation with him is cleared. */
export const DAN = 'dan@localhost';
export const ROOM = 'team@rooms.localhost';

const SEARCHES = ['deploy', 'retry', 'delay', 'tuesday', 'thursday', 'oops', 'filler', 'has:code'];

export const versions = () => readdirSync(ARCHIVES);

export const recordOf = (version) =>
  JSON.parse(readFileSync(join(ARCHIVES, version, 'expected.json'), 'utf8'));

export const copyOf = (version) => copyFolder(join(ARCHIVES, version, 'storage'));

export const openCopyOf = (version) => openTestAccount(ANA, { storageDir: copyOf(version) });

async function byKey(keys, read) {
  return Object.fromEntries(await Promise.all(keys.map(async (key) => [key, await read(key)])));
}

/** All that an account which is offline has to say, as JSON keeps it. */
export async function readEverything(account) {
  const overview = await account.overview();
  const { contacts, conversations, profiles, notify, ownStatus, encryption, rooms } = overview;
  const addresses = [BEN, CAT, DAN, ROOM];
  const history = await byKey(addresses, account.all);
  const edited = Object.values(history).flatMap((all) => all.filter((one) => one.edited));
  const ids = (messages) => messages.map(({ id }) => id);
  const everything = {
    contacts,
    conversations,
    profiles,
    notify,
    ownStatus,
    encrypted: encryption.on,
    rooms: rooms.map(({ address, name, nick, subject, isWanted, isPrivate, notify }) => {
      return { address, name, nick, subject, isWanted, isPrivate, notify };
    }),
    history,
    versions: await byKey(ids(edited), account.versions),
    drafts: await byKey(addresses, account.draft),
    firstUnread: await byKey(
      addresses,
      async (one) => (await account.firstUnread(one))?.id ?? null,
    ),
    searches: await byKey(SEARCHES, async (text) => ids(await account.search(text))),
    discussing: ids(await account.discussing('src/retry.ts')),
    avatars: await byKey(
      profiles.flatMap(({ avatar }) => avatar ?? []),
      async (hash) => Buffer.from((await account.avatar(hash)) ?? []).toString('base64'),
    ),
    devices: await account.devices(CAT),
  };
  return JSON.parse(JSON.stringify(everything));
}
