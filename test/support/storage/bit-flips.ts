/** Flips one bit of a storage folder at a time, opens it as the editor does, and sorts what comes of it. */
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { accountFolder } from '../../../src/account/folder';
import { decryptsAny } from '../../../src/features/encryption/vault';
import { SILENT } from '../../../src/model/log';
import { Directories } from '../../../src/view/directories';
import { Icons } from '../../../src/view/people/icons';
import { iconFolder } from '../../../src/windows/installation';
import { readSavedAccounts } from '../../../src/windows/sign-in/saved-accounts';
import { ANA, BEN, CAT, copyOf, readEverything, ROOM } from '../../compatibility/archives';
import { openTestAccount } from '../account';
import { contentsOf, copyFolder, tempFolder } from '../folders';
import { eventually } from '../waiting';
import { finishMaintenance, openStore, rowsIn } from './store';

const OUTCOMES = ['harmless', 'repaired', 'reported', 'silent', 'fatal'];

/** What the tree shows for Ben. */
async function iconOf(account) {
  const directories = new Directories(SILENT);
  const icons = new Icons(directories, (address) => iconFolder(account.storageDir, address));
  const directory = directories.of(ANA);
  directory.follow({ address: ANA, account });
  await eventually(() => directory.loaded).toBe(true);
  const hash = directory.profiles.get(BEN)?.avatar;
  if (hash === undefined || !(await account.avatar(hash))) return undefined;
  await eventually(() => icons.of(directory, BEN)).toHaveProperty('path');
  return readFileSync(icons.of(directory, BEN).path, 'utf8');
}

/** The first release's archive in today's format, as a crash leaves it: with every kind of file. */
export async function folderOfToday() {
  const storageDir = copyOf('0.1.0');
  finishMaintenance(openStore(accountFolder(storageDir, ANA))).close();
  await readSavedAccounts(storageDir, () => undefined);
  const account = await openTestAccount(ANA, { storageDir });
  await iconOf(account);
  await account.send(CAT, 'Only in the journal');
  await account.saveDraft(ROOM, 'Only in the journal too');
  await account.setEncryption(BEN, 'omemo');
  const crashed = copyFolder(storageDir);
  await account.close();

  // However its bits are flipped, the lock then names no socket that exists.
  const lock = join(accountFolder(crashed, ANA), 'owner.1');
  const [, ...rest] = readFileSync(lock, 'utf8').split('\n');
  writeFileSync(lock, [join(crashed, 'gone', 'natter.sock'), ...rest].join('\n'));
  return crashed;
}

/** All that the user is shown, then all that the files hold after that run and one more start. */
async function use(storageDir) {
  const told = [];
  const accounts = await readSavedAccounts(storageDir, (notice) => told.push(notice));
  const account = await openTestAccount(ANA, { storageDir });
  // Without its own keys it is a new device, which only a login can make.
  const devices = (other) =>
    account
      .devices(other)
      .catch((error) => (error.code === 'offline' ? null : Promise.reject(error)));
  let shown;
  try {
    const all = await readEverything(Object.create(account, { devices: { value: devices } }));
    shown = { accounts, all, icon: await iconOf(account) };
    await account.saveDraft(CAT, 'It can still be written to');
  } finally {
    await account.close();
  }

  const folder = accountFolder(storageDir, ANA);
  const store = finishMaintenance(openStore(folder));
  const key = readFileSync(join(folder, 'encryption.key'));
  const vault = store.secrets().map((row) => decryptsAny(key, [row]));
  store.close();
  const files = ['account.sqlite', 'segments/1.sqlite', 'segments/2.sqlite'];
  const rows = files.map((file) => rowsIn(join(folder, file), ['vault', 'files', 'saved']));
  return { found: { shown, vault, rows }, told: [...told, ...account.notices, ...store.notices] };
}

function outcomeOf({ found, told }, expected) {
  if (isDeepStrictEqual(found, expected)) return told.length > 0 ? 'repaired' : 'harmless';
  return told.some((notice) => !notice.includes('has repaired it')) ? 'reported' : 'silent';
}

/** Most of a small database is empty, so headers, trailers and bytes in use get more than their share. */
function pickByte(bytes, where, number) {
  const all = [...bytes.keys()];
  const edges = all.filter((at) => at < 128 || at >= bytes.length - 64);
  const among = { all, edges, used: all.filter((at) => bytes[at] !== 0) }[where];
  return among[number % among.length];
}

const kindOf = (name) =>
  /phrases$/.exec(name)?.[0] ??
  /(segments|avatars|icons)[\\/]/.exec(name)?.[1] ??
  basename(name).replace(/\d+$/, '<n>');

/** The files take turns. `failures` has a line for each flip that was silent or fatal. */
export async function flipBits(original, { count, seed, only = /./ }) {
  const names = Object.keys(contentsOf(original))
    .filter((name) => only.test(name))
    .sort();
  const storageDir = join(tempFolder(), 'storage');
  const restore = () => {
    if (existsSync(storageDir)) rmSync(storageDir, { recursive: true });
    cpSync(original, storageDir, { recursive: true });
  };
  restore();
  const control = await use(storageDir);
  if (control.told.length > 0) throw new Error(`Without any damage: ${control.told.join()}`);

  const none = () => Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0]));
  const [byKind, total, failures] = [{}, none(), { silent: [], fatal: [] }];
  const flip = fc.tuple(fc.constantFrom('all', 'edges', 'used', 'used'), fc.nat(), fc.nat(7));
  const flips = fc.sample(fc.noBias(flip), { seed, numRuns: count });
  for (const [turn, [where, number, bit]] of flips.entries()) {
    restore();
    const name = names[turn % names.length];
    const bytes = readFileSync(join(storageDir, name));
    const at = pickByte(bytes, where, number);
    bytes[at] ^= 1 << bit;
    writeFileSync(join(storageDir, name), bytes);

    const [outcome, cause = ''] = await use(storageDir).then(
      (result) => [outcomeOf(result, control.found)],
      (error) => ['fatal', error.stack],
    );
    (byKind[kindOf(name)] ??= none())[outcome]++;
    total[outcome]++;
    failures[outcome]?.push(`${name}, byte ${at}, bit ${bit} ${cause}`);
  }
  return { table: { ...byKind, total }, failures };
}
