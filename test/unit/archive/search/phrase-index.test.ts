import * as nodeFs from 'node:fs';
import { extname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { pairsIn, pairsNeededBy } from '../../../../src/archive/search/pairs';
import { fold } from '../../../../src/model/search/fold';
import { readSearch } from '../../../../src/model/search/search';
import { patternOf } from '../../../../src/model/search/terms';
import { ANA, copyOf } from '../../../compatibility/archives';
import { contentsOf, copyFolder, flipBit, systemError, tempFolder } from '../../../support/folders';
import { killAtEachOperation, quickDisk } from '../../../support/storage/failing-disk';
import {
  BEN,
  correction,
  finishMaintenance,
  incoming,
  longBodies,
  openQuickly,
  retraction,
  sqlite,
} from '../../../support/storage/store';

const seed = Number(process.env.NATTER_SEED ?? 1);
const ROOM = 'team@rooms.example.org';
const WORDS =
  `the user User id getUserId v1 1 7 größe GROSSE café привет 日本 한글 don't 🙂 ❤️`.split(' ');
const GAPS = [
  ' ',
  ' ',
  ' ',
  ' ',
  '\n',
  '  ',
  '* ',
  ' _',
  ', ',
  '.',
  '_',
  '-',
  '\ufe0f',
  '… ',
  '... ',
  '？',
  '\u1680',
  '',
];
const piece = fc.tuple(fc.constantFrom(...WORDS), fc.constantFrom(...GAPS));
const texts = fc.array(piece, { minLength: 2, maxLength: 8 }).map((all) => all.flat().join(''));

/** Any part of the text in quotes, which may still be open. */
const phrasesFrom = (text) =>
  fc
    .tuple(fc.nat(text.length >> 1), fc.nat(text.length >> 1), fc.constantFrom('"', '"', ''))
    .map(([from, cut, quote]) => `"${text.slice(from, text.length - cut)}${quote}`);

/** Counts the databases that are opened in SQLite. */
function open(folder, more = {}) {
  const opened = { count: 0 };
  class Database extends sqlite.Database {
    constructor(bytes) {
      super(bytes);
      opened.count++;
    }
  }
  const store = openQuickly(folder, { sqlite: { ...sqlite, Database }, ...more });
  onTestFinished(() => store.close());
  const bodies = (words) => store.search(words, 50).map(({ body }) => body);
  function openedFor(words) {
    const before = opened.count;
    bodies(words);
    return opened.count - before;
  }
  return Object.assign(store, { found: bodies, openedFor });
}

function folderWith(changes, more = {}) {
  const folder = tempFolder();
  const store = openQuickly(folder, more);
  for (let at = 0; at < changes.length; at += 10) store.apply(...changes.slice(at, at + 10));
  store.checkpoint();
  store.close();
  return folder;
}

function indexed(folder) {
  finishMaintenance(openQuickly(folder)).close();
  return folder;
}

const NEEDLE = 'a needle in the hay';
const needle = () => incoming(NEEDLE, { ids: { id: 'needle' } });
const haystack = () => folderWith([needle(), ...longBodies(25).map((body) => incoming(body))]);
const indexesIn = (folder) => Object.keys(contentsOf(folder)).filter((n) => n.includes('.phrases'));

it('a text that matches a phrase has every pair that is asked of the index', () => {
  let asked = 0;
  const cases = texts.chain((text) => fc.tuple(fc.constant(text), phrasesFrom(text)));
  const hasPairs = fc.property(cases, fc.boolean(), ([typed, words], dropsSelectors) => {
    const text = dropsSelectors ? typed.replaceAll('\ufe0f', '') : typed;
    const { terms } = readSearch(words);
    if (!terms.every((term) => patternOf(term).test(fold(text)))) return;
    const needed = pairsNeededBy(terms);
    asked += needed.length;
    expect(pairsIn(text)).toEqual(expect.arrayContaining(needed));
  });
  fc.assert(hasPairs, { seed, numRuns: 4000 });
  expect(asked).toBeGreaterThan(500);
});

describe('a search with the index', () => {
  it('finds the same messages, in the same order, as one without', () => {
    const bodies = fc.sample(fc.noBias(texts), { seed, numRuns: 900 });
    const kinds = [
      () => ({}),
      (n) => ({ subject: bodies[n - 1] }),
      (n) => ({ details: { file: { url: 'https://example.org/f', name: bodies[n - 1] } } }),
      (n) => ({ body: `${'lorem '.repeat(n * 2)}${bodies[n]}` }),
      (n) => ({ old: true, sentAt: n, place: { at: 1000 - (n % 50), seq: -n } }),
      (n) => {
        const from = `${ROOM}/${n % 4 ? 'Zoë' : 'Max'}`;
        const inRoom = { occupant: from, mentionsMe: n % 5 < 2 };
        return { conversation: ROOM, from, type: 'groupchat', inRoom };
      },
    ];
    const messages = bodies.map((body, n) => incoming(body, kinds[n % kinds.length](n)));
    const folder = folderWith(messages, { segmentBytes: 400 * 1024 });
    const [plain, quick] = [open(folder), open(indexed(copyFolder(folder)))];
    const filters = fc.constantFrom(
      {},
      { conversations: [ROOM] },
      { senders: { addresses: [BEN], nicks: ['zoe'] } },
      { after: messages[300].sentAt, before: messages[600].sentAt },
    );
    const others = fc.constantFrom('', '', '', 'user', 'v1.7', '-id', 'has:file', 'mentions:me');
    const phrase = fc.oneof(
      fc.constantFrom(...bodies).chain(phrasesFrom),
      fc.subarray(WORDS, { minLength: 2, maxLength: 2 }).map((two) => `"${two.join(' ')}"`),
    );
    let hits = 0;
    const isSame = fc.property(others, phrase, filters, fc.nat(5), (other, words, filter, more) => {
      const found = (store) => store.search(`${other} ${words}`, 1 + more, filter);
      const expected = found(plain);
      hits += expected.length;
      expect(found(quick)).toEqual(expected);
    });
    fc.assert(isSame, { seed, numRuns: 500 });
    expect(hits).toBeGreaterThan(200);
  });

  it("reads the first release's messages as SQLite does", () => {
    const store = open(indexed(accountFolder(copyOf('0.1.0'), ANA)));
    const phraseOf = ({ body }) => /(?<!\S)[a-z]\w* \w+(?!\S)/i.exec(body)?.[0];
    const messages = store
      .conversations()
      .flatMap(({ address }) => store.all(address))
      .filter((message) => !message.call && phraseOf(message));
    expect(messages.length).toBeGreaterThan(5);
    for (const message of messages)
      expect(store.search(`"${phraseOf(message)}"`, 10_000)).toContainEqual(message);
  });

  it('opens no closed segment in SQLite, unless a word is wanted too and the phrase is there', () => {
    expect(open(haystack()).openedFor('"the hay"')).toBeGreaterThan(2);
    const store = open(indexed(haystack()));
    // This puts the open segment in memory.
    store.apply(incoming('news'));
    expect(store.found('"the hay"')).toEqual([NEEDLE]);
    const uses = ['"the hay"', '"the hay" -pin', '"the straw" need', '"the hay" need'];
    expect(uses.map(store.openedFor)).toEqual([0, 0, 0, 1]);
  });

  it('takes several segments in one step, but only one that needs SQLite', () => {
    const searchedIn = (folder) =>
      open(folder).searchStep([2, 1], readSearch('"the hay"'), 50).searched;
    expect([haystack(), indexed(haystack())].map(searchedIn)).toEqual([1, 2]);
  });

  it('sees an edit and a new message at once, and again when they have been indexed', () => {
    const folder = indexed(haystack());
    const store = open(folder);
    store.apply(correction('needle', 'a pin in the straw'), incoming('more of the hay'));
    const found = () => ['"the hay"', '"the straw"'].map(store.found);
    const expected = [['more of the hay'], ['a pin in the straw']];
    expect(found()).toEqual(expected);
    store.checkpoint();
    expect(found()).toEqual(expected);
    expect(['"the hay"', '"the straw"'].map(open(indexed(copyFolder(folder))).found)).toEqual(
      expected,
    );
  });

  it('has a damaged page of messages repaired, and says so', () => {
    const folder = indexed(haystack());
    flipBit(join(folder, 'segments/1.sqlite'), NEEDLE);
    const store = open(folder);
    expect(store.found('"the hay"')).toEqual([NEEDLE]);
    expect(store.notices).toEqual([expect.stringContaining('1.sqlite')]);
  });

  it('takes a segment that is in memory from there', () => {
    const folder = indexed(haystack());
    const store = open(folder, { openSegments: 6 });
    store.all();
    nodeFs.truncateSync(join(folder, 'segments/1.sqlite'), 100);
    expect([store.found('"the hay"'), store.notices]).toEqual([[NEEDLE], []]);
  });

  it('goes on if the index cannot be read, fails if the messages cannot, and takes neither for damage', () => {
    const folder = indexed(haystack());
    const before = contentsOf(folder);
    let untilFailure = Infinity;
    let failed;
    const paths = new Map();
    function openSync(path, ...args) {
      const fd = nodeFs.openSync(path, ...args);
      paths.set(fd, path);
      return fd;
    }
    function readSync(fd, ...args) {
      if (--untilFailure !== 0) return nodeFs.readSync(fd, ...args);
      failed = extname(paths.get(fd));
      throw systemError('EIO');
    }
    const store = open(folder, { fs: { ...quickDisk(), openSync, readSync } });
    const outcomes = new Set();
    for (let nth = 1; untilFailure <= 0 || nth === 1; nth++) {
      untilFailure = nth;
      let outcome;
      try {
        outcome = store.found('"the hay"').join();
      } catch (error) {
        outcome = /cannot use its history.*(EIO)/.exec(error.message)?.[1];
      }
      if (untilFailure <= 0) outcomes.add(`${failed}: ${outcome}`);
    }
    expect([...outcomes].sort()).toEqual([`.phrases: ${NEEDLE}`, '.sqlite: EIO']);
    expect([store.notices, contentsOf(folder)]).toEqual([[], before]);
  });
});

describe('an index', () => {
  const first = (folder) => join(folder, 'segments/1.phrases');
  const endOfHead = (path) => 8 + nodeFs.readFileSync(path).readUInt32LE(4);
  const spoilBuckets = (path) =>
    nodeFs.writeFileSync(path, nodeFs.readFileSync(path).fill(1, endOfHead(path)));

  it.each([
    ['is missing', nodeFs.rmSync],
    ['is empty', (path) => nodeFs.truncateSync(path, 0)],
    ['is zeros', (path) => nodeFs.writeFileSync(path, Buffer.alloc(20_000))],
    ['is cut short', (path) => nodeFs.truncateSync(path, endOfHead(path))],
    ['has a bad length', (path) => flipBit(path, 7, 7)],
    ['has a bad head', (path) => flipBit(path, '"root"')],
    ['has bad buckets', spoilBuckets],
    ["is another segment's", (path) => nodeFs.copyFileSync(path.replace('1.ph', '2.ph'), path)],
  ])('that %s changes no result, and is made again', (_, harm) => {
    const folder = indexed(haystack());
    const before = contentsOf(folder);
    harm(first(folder));
    const store = open(folder);
    expect(store.found('"needle in the hay"')).toEqual([NEEDLE]);
    finishMaintenance(store);
    expect([store.notices, contentsOf(folder)]).toEqual([[], before]);
  });

  it.each([
    ['deleted', (store) => store.apply(retraction('needle'))],
    ['cleared', (store) => store.clear(BEN, Date.now())],
  ])('is gone by the checkpoint after a message in it was %s', (_, remove) => {
    const folder = indexed(haystack());
    const store = open(folder);
    nodeFs.copyFileSync(first(folder), `${first(folder)}.new`);
    remove(store);
    store.checkpoint();
    expect(indexesIn(folder).filter((name) => name.includes('1.phrases'))).toEqual([]);
    expect(finishMaintenance(store).found('"the hay"')).toEqual([]);
  });

  it('that the disk has no room for leaves nothing behind, and is no error', () => {
    const folder = haystack();
    function writeSync() {
      throw systemError('ENOSPC');
    }
    const store = finishMaintenance(open(folder, { fs: { ...quickDisk(), writeSync } }));
    expect([store.found('"the hay"'), store.notices, indexesIn(folder)]).toEqual([
      [NEEDLE],
      [],
      [],
    ]);
  });

  it('is whole or absent after a kill at any point of its making', () => {
    const original = haystack();
    const whole = contentsOf(indexed(copyFolder(original)));
    const make = (folder, fs) => finishMaintenance(open(folder, { fs }));
    const check = (folder, when) => {
      const store = open(folder);
      expect([store.found('"the hay"'), store.notices], when).toEqual([[NEEDLE], []]);
      const contents = contentsOf(folder);
      for (const name of indexesIn(folder)) expect(contents[name], when).toBe(whole[name]);
    };
    expect(killAtEachOperation(() => copyFolder(original), make, check)).toBeGreaterThan(20);
  });
});
