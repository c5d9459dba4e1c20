import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { describeSearch } from '../../../../src/model/search/describe';
import { fold } from '../../../../src/model/search/fold';
import { readSearch } from '../../../../src/model/search/search';
import { excerptOf, searchAll } from '../../../../src/view/search/hits';
import { openTestAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { BEN, incoming, longBodies, openStore, outgoing } from '../../../support/storage/store';
import { eventually } from '../../../support/waiting';

const ANA = 'ana@example.org';
const ROOM = 'team@rooms.example.org';
const on = (day) => ({
  sentAt: new Date(2026, 2, day, 12).getTime(),
  arrivedAt: new Date(2026, 2, day, 12).getTime(),
});

/** Offline, on an archive of many small segments. */
function accountWith(...changes) {
  const storageDir = tempFolder();
  const store = openStore(accountFolder(storageDir, ANA));
  for (const change of changes) store.apply(change);
  store.close();
  return openTestAccount(ANA, { storageDir });
}

describe('search', () => {
  const MESSAGES = [
    incoming('deploy on Monday', on(1)),
    outgoing('deploy how?\n```sh\nmake\n```', 'a', { ...on(2), status: 'sent' }),
    incoming('deploy a::before:hover', {
      ...on(3),
      conversation: ROOM,
      from: `${ROOM}/Zoë Benson`,
      type: 'groupchat',
    }),
    incoming('lunch, not ``` code', { ...on(4), conversation: 'cat@example.org' }),
  ];
  const roster = {
    kind: 'roster',
    whole: true,
    removed: [],
    items: [
      { address: BEN, name: 'Bénédict Okri', groups: [], subscription: 'both', asked: false },
    ],
  };

  it('is narrowed by who, where, when and code', async () => {
    const account = await accountWith(roster, ...MESSAGES);
    const expected = {
      deploy: [2, 1, 0],
      'deploy from:me': [1],
      'from:ben': [2, 0],
      'FROM:okri': [0],
      'from:"benedict ok"': [0],
      [`from:${BEN}`]: [0],
      'from:zoe from:cat': [3, 2],
      'from:example': [],
      'in:ben': [1, 0],
      'in:#team deploy': [2],
      'in:nowhere': [],
      'before:2026-03-02': [0],
      'after:2026-03-02 before:2026-3-4': [2, 1],
      'after:2026-03 lunch': [3],
      'before:2026': [],
      'has:code': [1],
      'deploy has:c': [1],
      'deploy from: in:': [2, 1, 0],
      'before:hover': [2],
      'before:2026-02-31': [],
      '': [],
    };
    const found = {};
    for (const query of Object.keys(expected))
      found[query] = (await account.search(query)).map(({ body }) =>
        MESSAGES.findIndex((one) => one.body === body),
      );
    expect(found).toEqual(expected);
  });

  it('takes phrases, exclusions and punctuation as they are typed', async () => {
    const texts = [
      'fix the typo',
      'fix the build, in C++',
      'the fix is in C, see abc++',
      'curl -v --force-with-lease',
      'use --verbose, -version or foo-v, with force',
      'v1.7.4 and 2.2.5.',
      '2.2.50, 12.2.5, 1.2.2.5, 2.2.5.1 and 2 2 5',
      'xs.map(x => x) is a *good* phrase',
      'a phrase\nof getUserById(), don’t -Wall 🥲',
      'a phrasebook; a, phrase',
    ];
    const account = await accountWith(...texts.map((text) => incoming(text)));
    const expected = {
      'fix -typo': [2, 1],
      'fix -"the build" -TYPO': [2],
      'fix -typ -e2e': [2, 1, 0],
      'getUser -Wall': [8],
      '"the fix",': [2],
      'fix -C++': [2, 0],
      'C++': [1],
      '-v': [3],
      'curl -v': [3],
      '--force': [3],
      '-Wall': [8],
      '2.2.5': [5],
      '1.7.4': [5],
      '=>': [7],
      '🥲': [8],
      '"fix the"': [1, 0],
      '"the fix"': [2],
      '"a phrase"': [8],
      '“A  phrase”': [8],
      '"a phrase': [9, 8],
      '"phrase of"': [8],
      '"a good phrase"': [7],
      'userById()': [8],
      "don't": [8],
      '"from:ben"': [],
    };
    const found = {};
    for (const query of Object.keys(expected))
      found[query] = (await account.search(query)).map(({ body }) => texts.indexOf(body));
    expect(found).toEqual(expected);
  });

  it('finds any run of words of a message as a phrase, and only where it stands', async () => {
    const word = fc.constantFrom('a', 'ab', 'Größe', 'getId', '1.2', 'v1', '=>', 'x-y', '(a)', 'é');
    const texts = fc
      .sample(fc.array(word, { minLength: 3, maxLength: 6 }), { seed: 1, numRuns: 60 })
      .map((words) => words.join(' '));
    const account = await accountWith(...texts.map((text) => incoming(text)));
    for (const text of texts) {
      const phrase = text.split(' ').slice(1, 3).join(' ');
      const found = (await account.search(`"${phrase}"`, { limit: 100 })).map(({ body }) => body);
      expect(found).toEqual(
        expect.arrayContaining(texts.filter((one) => ` ${one} `.includes(` ${phrase} `))),
      );
      expect(found.filter((one) => !fold(one).includes(fold(phrase)))).toEqual([]);
    }
  });

  it('is narrowed to links, files and mentions', async () => {
    const url = 'https://example.org/build.log';
    const inRoom = (mentionsMe) => ({
      conversation: ROOM,
      from: `${ROOM}/zoe`,
      type: 'groupchat',
      inRoom: { occupant: `${ROOM}/zoe`, mentionsMe },
    });
    const messages = [
      incoming('see [this](https://example.org/a)', on(1)),
      incoming(url, { ...on(2), details: { file: { url, name: 'build.log' } } }),
      incoming('see main.rs: it has a "file"', on(3)),
      incoming('see this, ana', { ...on(4), ...inRoom(true) }),
      incoming('see this, all', { ...on(5), ...inRoom(false) }),
    ];
    const account = await accountWith(...messages);
    const found = async (query) =>
      (await account.search(query)).map(({ body }) =>
        messages.findIndex((one) => one.body === body),
      );
    const queries = [
      'has:link',
      'has:file',
      'has:link has:file',
      'see mentions:me',
      '-ana in:team',
    ];
    expect(await Promise.all(queries.map(found))).toEqual([[0], [1], [], [3], [4]]);
  });

  it('says how it has understood a query', () => {
    const query = 'fix -typo "a b" C++ from:ben after:2026-03-02 has:link mentions:me';
    expect(describeSearch(readSearch(query))).toBe(
      'the word “fix” · without “typo” · the phrase “a b” · exactly “C++” · from ben · from Mar 2, 2026 on · with a link · that mentions you',
    );
  });

  it("takes today and yesterday from this computer's midnight", () => {
    expect(readSearch('after:yesterday before:Today', new Date(2026, 2, 1, 9))).toMatchObject({
      after: new Date(2026, 1, 28).getTime(),
      before: new Date(2026, 2, 1).getTime(),
    });
  });

  it('goes through every account, newest first', async () => {
    const accounts = [
      await accountWith(incoming('plan one', on(1)), incoming('plan three', on(3))),
      await accountWith(incoming('plan two', on(2))),
    ];
    const hits = await searchAll(
      accounts.map((account) => ({ account })),
      'plan',
      { limit: 50, searcher: 'box' },
    );
    expect(hits.map(({ message }) => message.body)).toEqual(['plan three', 'plan two', 'plan one']);
  });

  it('takes any text', async () => {
    const account = await accountWith(...MESSAGES);
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom(
        'from:',
        'in:',
        'after:',
        'has:',
        '"',
        ' ',
        ' OR ',
        'NEAR',
        '(',
        '\u0301',
        '⑴',
        'aB',
        'ͺ',
        '\0',
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(piece), async (pieces) =>
        Array.isArray(await account.search(pieces.join(''))),
      ),
      { seed: 1, numRuns: 400 },
    );
    expect(account.notices).toEqual([]);
  });

  it('gives the newest first, though older history was stored later', async () => {
    const bodies = longBodies(60);
    const placed = bodies.map((body, seq) =>
      incoming(body, { place: { at: 1000 * seq, seq }, old: true }),
    );
    const account = await accountWith(
      ...placed.slice(30, 50),
      ...placed.slice(0, 30).reverse(),
      ...placed.slice(50),
    );
    expect((await account.search('lorem', { limit: 35 })).map(({ body }) => body)).toEqual(
      bodies.slice(25).reverse(),
    );
  });

  it('lets messages be stored meanwhile, and gives way to the next from the same searcher', async () => {
    const account = await accountWith(
      incoming('needle'),
      ...longBodies(200).map((body) => incoming(body)),
    );
    const order = [];
    await Promise.all([
      account.search('needle').then((hits) => order.push(hits.length)),
      account
        .send(BEN, 'one')
        .then(() => account.send(BEN, 'two'))
        .then(() => order.push('stored')),
    ]);
    expect(order).toEqual(['stored', 1]);
    const both = await Promise.all([1, 2].map(() => account.searchAsTyped('needle', {}, 'box')));
    expect(both.map((hits) => hits.length)).toEqual([0, 1]);
  });

  it('shows a hit without its markers, unless the term is in one', () => {
    const body = '**See** [this](https://example.org/guide)';
    expect([excerptOf({ body }, 'see'), excerptOf({ body }, 'guide')]).toEqual([
      'See this (example.org)',
      '**See** [this]\u200b(https://example.org/guide)',
    ]);
  });

  it('shows the part of a long message that was asked for', () => {
    expect(excerptOf({ body: `${'word '.repeat(100)}the Café $(bug)` }, 'in:x cafe')).toMatch(
      /^…(word ){4,6}the Café \$\u200b\(bug\)$/,
    );
  });
});

it('the messages about a file are found in any segment, until they are corrected or cleared', async () => {
  const about = (path) => `\`${path}:1\`\n\`\`\`\nx\n\`\`\``;
  const account = await accountWith(
    incoming(about('é.ts')),
    incoming(about('b.ts')),
    ...longBodies(60).map((body) => incoming(body)),
  );
  const { id } = await account.send(BEN, about('é.ts'));
  const found = async () =>
    (await account.discussing('e\u0301.ts')).map(({ direction }) => direction);
  expect(await found()).toEqual(['out', 'in']);
  await account.correct(id, about('c.ts'));
  expect([await found(), (await account.discussing('c.ts')).length]).toEqual([['in'], 1]);
  await account.clearHistory(BEN);
  await eventually(found).toEqual([]);
});
