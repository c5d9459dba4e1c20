// Usage: probe.mjs NAME STORAGE_DIR [TIMED_BUILD]. Takes one measurement of the built library, in a fresh process.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../figures.mjs';
import { loadLibrary } from './timed-checksums.mjs';

const [name, storageDir, timedBuild] = process.argv.slice(2);
const CONTACT = 'contact0@localhost';
const PASSPHRASE = 'correct horse';

let library;

function open() {
  library = loadLibrary(timedBuild);
  return library.openAccount({ jid: 'me@localhost', password: 'unused', storageDir });
}

async function timed(work, expected) {
  const start = performance.now();
  const result = await work();
  const time = performance.now() - start;
  if (expected && !expected(result)) throw new Error(`The ${name} probe got a wrong result.`);
  return time;
}

/** The archive is open and SQLite is warm, but no message has been read. */
async function opened() {
  const account = await open();
  await account.conversations();
  return account;
}

async function costOf(work) {
  const start = performance.now();
  const { messages, added = messages } = await work();
  const seconds = (performance.now() - start) / 1000;
  return { added, seconds, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 };
}

const PROBES = {
  coldStart: () =>
    timed(
      async () => (await open()).history(CONTACT),
      (page) => page.length >= 20,
    ),

  async checksumsInColdStart() {
    const time = await PROBES.coldStart();
    if (library.checksumMs() === 0) throw new Error('No checksum was timed.');
    return [library.checksumMs(), time];
  },

  async store() {
    const account = await open();
    const times = [];
    for (let n = 0; n < 200; n++) times.push(await timed(() => account.send(CONTACT, `Note ${n}`)));
    return median(times);
  },

  async pageThrough() {
    const account = await open();
    let messages = 0;
    for (const { address } of await account.conversations()) {
      let page = await account.history(address);
      for (; page.length > 0; page = await account.history(address, { before: page[0].id })) {
        messages += page.length;
      }
    }
    return { messages, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 };
  },

  async openConversation() {
    const account = await opened();
    return timed(
      () => account.history(CONTACT),
      (page) => page.length === 50,
    );
  },

  async searchCommon() {
    const account = await opened();
    return timed(
      () => account.search('zebra'),
      (hits) => hits.length === 50,
    );
  },

  async searchPhrase() {
    const { phrase, hits } = JSON.parse(process.env.NATTER_PHRASE);
    const account = await opened();
    return timed(
      () => account.search(`"${phrase}"`),
      (page) =>
        page.length === Math.min(50, hits) && page.every(({ body }) => body.includes(phrase)),
    );
  },

  async searchAbsent() {
    const account = await opened();
    return timed(
      () => account.search('quokka'),
      (hits) => hits.length === 0,
    );
  },

  /** The longest that a message waits to be stored while all of the archive is searched, and that search. */
  async storeDuringSearch() {
    const account = await opened();
    await account.send(CONTACT, 'Before');
    let searching;
    void timed(() => account.search('quokka')).then((time) => (searching = time));
    const waits = [];
    while (!searching) waits.push(await timed(() => account.send(CONTACT, 'During')));
    return [Math.max(...waits), searching];
  },

  async searchMemory() {
    const account = await opened();
    for (const text of ['quokka', 'zebra', 'has:code', 'from:me e']) await account.search(text);
    return (process.resourceUsage().maxRSS * 1024) / 1e6;
  },

  async backUp() {
    const account = await opened();
    return costOf(() => account.backup(`${storageDir}.backup`, PASSPHRASE));
  },

  restore: () =>
    costOf(() =>
      loadLibrary().restoreBackup({
        file: `${storageDir}.backup`,
        passphrase: PASSPHRASE,
        storageDir: `${storageDir}-restored`,
      }),
    ),

  readFiles: () =>
    timed(() => {
      for (const file of readdirSync(storageDir, { recursive: true })) {
        if (file.endsWith('.sqlite')) readFileSync(join(storageDir, file));
      }
    }),
};

console.log(JSON.stringify(await PROBES[name]()));
process.exit();
