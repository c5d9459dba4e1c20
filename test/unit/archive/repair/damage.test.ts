import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { segmentOf } from '../../../../src/archive/messages/rows';
import { findStamp, GROUPS, PAGE, STAMP_BYTES } from '../../../../src/archive/storage/checksums';
import { crcThroughGzip } from '../../../../src/archive/storage/crc';
import { contentsOf, copyFolder, filesWith, flipBit, tempFolder } from '../../../support/folders';
import { killAtEachOperation, quickDisk } from '../../../support/storage/failing-disk';
import {
  BEN,
  everythingIn,
  finishMaintenance,
  incoming,
  longBodies,
  openQuickly,
  outgoing,
  secretRow,
} from '../../../support/storage/store';

const CAT = 'cat@example.org';
const BOTH = ['account.sqlite', 'account-copy.sqlite'];
const MODES = {
  [`encryption ${BEN}`]: { mode: 'omemo', at: 1 },
  [`encryption ${CAT}`]: { mode: 'none', at: 2 },
};
const repaired = (file) => expect.stringMatching(`${file} is (damaged|missing).*nothing is lost`);

/** Several closed segments on disk, and a few newer messages in the journal alone. */
function archive(more) {
  const folder = tempFolder();
  const store = openQuickly(folder, more);
  for (const body of longBodies(40))
    store.apply(incoming(body, { details: { encryption: 'omemo' } }));
  store.apply(
    { kind: 'memory', values: MODES },
    secretRow('a', 'identity'),
    secretRow('b', 'session'),
  );
  store.apply({ kind: 'draft', conversation: BEN, text: 'half a thought' });
  store.checkpoint();
  store.apply(outgoing('waiting', 'w'));
  store.apply(incoming('middle'));
  store.apply(incoming('newest'));
  const before = everything(store);
  store.close();
  return { folder, before, messages: before.messages };
}

const everything = (store) => everythingIn(store, [BEN], 'lorem');

function overwrite(path, from, length) {
  writeFileSync(path, readFileSync(path).fill('x', from, from + length));
}

/** Parity mends one page of a group, so this harms both the text and its group's parity. */
function ruin(path, text) {
  const bytes = readFileSync(path);
  const at = bytes.indexOf(text);
  const page = Math.floor(at / PAGE);
  const parity = bytes.length - STAMP_BYTES - (GROUPS - (page % GROUPS)) * PAGE;
  expect(page).toBeLessThan(findStamp(bytes).pages);
  overwrite(path, at, 3);
  overwrite(path, parity + PAGE / 8, 1);
}

const MENDABLE = [
  ['a flipped bit', (path) => flipBit(path, 2 * PAGE - 9)],
  ['no header', (path) => overwrite(path, 0, 100)],
  ['eight pages in a row overwritten', (path) => overwrite(path, 2 * PAGE, 8 * PAGE)],
  ['one flipped bit in each page', (path) => eachPage(path, (at) => flipBit(path, at + 4000))],
  ['no end', (path) => truncateSync(path, statSync(path).size - 20_000)],
  ['more at its end', (path) => writeFileSync(path, 'more', { flag: 'a' })],
];
const RUINOUS = [
  ['is empty', (path) => truncateSync(path, 0)],
  ['is missing', rmSync],
  ['is something else', (path) => writeFileSync(path, 'x'.repeat(50_000))],
];

function eachPage(path, harm) {
  const { pages } = findStamp(readFileSync(path));
  for (let page = 0; page < pages; page++) harm(page * PAGE);
}

describe.each([
  ['segments/2.sqlite', 'damaged/1-2.sqlite'],
  ['account.sqlite', 'damaged/1-account.sqlite'],
  ['account-copy.sqlite', 'damaged/1-account-copy.sqlite'],
])('%s', (file, kept) => {
  it.each(MENDABLE)('with %s is repaired, kept and told of once', (_, harm) => {
    const { folder, before } = archive();
    harm(join(folder, file));
    const bytes = contentsOf(folder)[file];

    const store = openQuickly(folder);
    expect(everything(store)).toEqual(before);
    expect(finishMaintenance(store).notices).toEqual([repaired(file)]);
    expect(contentsOf(folder)[kept]).toBe(bytes);
    const again = finishMaintenance(openQuickly(folder));
    expect([everything(again), again.notices]).toEqual([before, []]);
  });

  it('is never taken for a newer or an older one, whichever bit of its version is flipped', () => {
    const { folder: original, before } = archive();
    for (const at of [24, 27, 60, 63, 68, 95]) {
      for (const bit of [0, 1, 7]) {
        const folder = copyFolder(original);
        flipBit(join(folder, file), at, bit);
        const store = finishMaintenance(openQuickly(folder));
        expect([store.all(), store.notices]).toEqual([before.messages, [repaired(file)]]);
      }
    }
  });
});

describe('a segment', () => {
  it.each(RUINOUS)('that %s costs only its own messages, which sync is to fetch', (_, harm) => {
    const { folder, messages } = archive();
    harm(join(folder, 'segments/2.sqlite'));

    const store = openQuickly(folder);
    const rest = messages.filter(({ id }) => segmentOf(Number(id)) !== 2);
    expect(rest.length).toBeLessThan(messages.length);
    expect(store.all()).toEqual(rest);
    expect(store.conversations()[0].unread).toBe(rest.length - 1);
    expect(store.memory()).toEqual({ ...MODES, damagedAt: expect.any(Number) });
    expect(store.notices).toEqual([expect.stringMatching(/segments\/2.sqlite .* fetches/)]);

    const again = openQuickly(folder);
    expect([again.all(), again.notices]).toEqual([rest, []]);
  });

  it('that cannot be repaired loses only the row that was hit, and shows none that is changed', () => {
    const { folder, messages } = archive();
    const hit = messages.find(({ id }) => id === '2000002').body;
    ruin(join(folder, 'segments/2.sqlite'), hit.slice(0, 12));

    const store = openQuickly(folder);
    const rest = messages.filter(({ body }) => body !== hit);
    expect(store.all()).toEqual(rest);
    expect(store.search('lorem', 100)).toHaveLength(39);
    expect(store.notices).toEqual([expect.stringMatching(/saved what could be read/)]);
  });

  it('that is cut short keeps the rows before the cut, and knows them when they come again', () => {
    const folder = tempFolder();
    const first = openQuickly(folder, { segmentBytes: 1e6 });
    const arrivals = longBodies(60).map((body) => incoming(body));
    first.apply(...arrivals);
    first.checkpoint();
    truncateSync(join(folder, 'segments/1.sqlite'), 20 * PAGE);

    const store = openQuickly(folder);
    const left = store.bodies();
    expect(left.length).toBeGreaterThan(10);
    expect(store.apply(...arrivals).added).toHaveLength(60 - left.length);
    expect(store.bodies().sort()).toEqual(first.bodies().sort());
  });

  it('that is lost while it is the open one gets back the rows that the journal has', () => {
    const { folder, messages } = archive();
    writeFileSync(join(folder, `segments/${segmentOf(Number(messages.at(-1).id))}.sqlite`), '');
    const store = openQuickly(folder);
    const [added] = store.apply(incoming('after')).added;
    expect(messages.map(({ id }) => id)).not.toContain(added.id);
    expect(store.bodies().slice(-4)).toEqual(['waiting', 'middle', 'newest', 'after']);
  });

  it('with a much-edited message is repaired like any other', () => {
    const folder = tempFolder();
    const first = openQuickly(folder);
    const message = incoming('edit 0');
    const edit = (n) => ({ ...incoming(`edit ${n}`), kind: 'correction', target: message.ids.id });
    first.apply(message, ...Array.from({ length: 40 }, (_, n) => edit(n + 1)));
    first.checkpoint();
    flipBit(join(folder, 'segments/1.sqlite'), 'edit 40');
    const store = openQuickly(folder);
    expect([store.bodies(), store.notices]).toEqual([['edit 40'], [repaired('1.sqlite')]]);
  });

  it.each([
    ['a write', (store) => store.apply({ kind: 'read', conversation: BEN })],
    ['a checkpoint', (store) => store.checkpoint()],
  ])('that is damaged where nothing has read it is repaired before %s', (_, goOn) => {
    const folder = tempFolder();
    const first = openQuickly(folder);
    first.apply(incoming('Xyzzy'));
    first.checkpoint();
    // Only the search index has it in small letters.
    flipBit(join(folder, 'segments/1.sqlite'), 'xyzzy');
    const store = openQuickly(folder);
    expect([store.bodies(), store.notices]).toEqual([['Xyzzy'], []]);
    goOn(store);
    expect(store.notices).toEqual([repaired('1.sqlite')]);
    expect(store.search('xyzzy', 1)).toHaveLength(1);
  });

  it('is found to be damaged by a search, which reads only some of its pages', () => {
    const { folder, before } = archive();
    const path = join(folder, 'segments/2.sqlite');
    eachPage(path, (at) => at > 0 && flipBit(path, at + PAGE - 2));
    const store = openQuickly(folder);
    expect([store.search('lorem', 100), store.notices]).toEqual([
      before.hits,
      [repaired('2.sqlite')],
    ]);
  });
});

describe("the account's file", () => {
  it.each(RUINOUS)('that %s is replaced by its copy', (_, harm) => {
    const { folder, before } = archive();
    harm(join(folder, 'account.sqlite'));
    const store = openQuickly(folder);
    expect([everything(store), store.notices]).toEqual([before, [repaired('account.sqlite')]]);
  });

  it('and its copy give each other the rows that each has lost', () => {
    const { folder, before } = archive();
    ruin(join(folder, BOTH[0]), 'identity');
    ruin(join(folder, BOTH[1]), '{"mode":"omemo"');
    const store = openQuickly(folder);
    const { stored, ...rest } = everything(store);
    expect(before).toMatchObject(rest);
    expect(stored.memory).toEqual({ ...MODES, damagedAt: expect.any(Number) });
  });

  it('says that modes are lost if both have lost one, and keeps the rest', () => {
    const { folder, before } = archive();
    for (const file of BOTH) ruin(join(folder, file), '{"mode":"omemo"');
    const store = openQuickly(folder);
    expect(store.memory()).toEqual({
      [`encryption ${CAT}`]: MODES[`encryption ${CAT}`],
      damagedAt: expect.any(Number),
      modesLostAt: expect.any(Number),
    });
    expect([store.secrets().sort(), store.draft(BEN)]).toEqual([before.secrets, before.draft]);
    expect(store.notices).toEqual([expect.stringMatching(/check which conversations/)]);
  });

  it.each(RUINOUS)('costs no message if its copy too %s', (_, harm) => {
    const { folder, messages } = archive();
    for (const file of BOTH) harm(join(folder, file));

    const store = openQuickly(folder);
    expect(store.all()).toEqual(messages);
    expect(store.outbox().map(({ wireId }) => wireId)).toEqual(['w']);
    expect(store.conversations()).toMatchObject([{ address: BEN, unread: 42 }]);
    expect(Object.keys(store.memory()).sort()).toEqual(['damagedAt', 'modesLostAt']);
    expect(store.notices).toEqual([expect.stringMatching(/account.sqlite is (damaged|missing)/)]);

    store.apply(outgoing('waiting', 'w'), incoming('later'));
    expect(openQuickly(folder).bodies()).toEqual([...messages.map(({ body }) => body), 'later']);
  });
});

describe('the journal', () => {
  const change = (folder, file, from, to) =>
    writeFileSync(join(folder, file), readFileSync(join(folder, file), 'utf8').replace(from, to));

  it.each([
    ['a batch', /middle/, 'muddle'],
    ['its last batch', /newest/, 'nowest'],
    ['several batches', /middle|newest/g, 'harmed'],
    ['the end of a line', /\n/, '*'],
    ['the end of its last line', /\n$/, '*'],
    ['its last line', /.*\n$/, ''],
    ['everything', /.*/s, ''],
  ])('gets back %s from its copy', (_, from, to) => {
    const { folder, before } = archive();
    change(folder, 'journal', from, to);
    const bytes = contentsOf(folder).journal;
    const store = openQuickly(folder);
    expect([everything(store), store.notices]).toEqual([before, [repaired('journal')]]);
    expect(contentsOf(folder)['damaged/1-journal']).toBe(bytes);
    expect(openQuickly(folder).notices).toEqual([]);
  });

  it.each([
    ['zeroed', /./gs, '\0'],
    ['emptied', /.*/s, ''],
  ])('tells of the loss when both are %s', (_, from, to) => {
    const { folder } = archive();
    for (const file of ['journal', 'journal-copy']) change(folder, file, from, to);
    const store = openQuickly(folder);
    expect(store.notices).toEqual([expect.stringMatching(/newest history is damaged/)]);
    expect(store.memory().modesLostAt).toEqual(expect.any(Number));
    expect(openQuickly(folder).notices).toEqual([]);
  });

  it.each(['middle', 'newest'])('loses only the batch that both have lost: %s', (lost) => {
    const { folder, messages } = archive();
    for (const file of ['journal', 'journal-copy']) change(folder, file, lost, 'harmed');
    const store = openQuickly(folder);
    expect(store.all()).toEqual(messages.filter(({ body }) => body !== lost));
    expect(store.notices).toEqual([expect.stringMatching(/newest history is damaged/)]);
    expect(contentsOf(folder)['damaged/1-journal']).toContain('harmed');
    // That batch may have turned encryption on, or moved a ratchet.
    expect(store.memory()).toEqual({
      [`encryption ${BEN}`]: MODES[`encryption ${BEN}`],
      damagedAt: expect.any(Number),
      modesLostAt: expect.any(Number),
    });
  });
});

it('a damaged picture is not shown, and counts as one to fetch', () => {
  const folder = tempFolder();
  const store = openQuickly(folder);
  store.saveAvatar(Buffer.from('picture'));
  const [name] = filesWith(folder, 'picture');
  flipBit(join(folder, name), 0);
  expect(store.avatar(name.slice(-40))).toBeUndefined();
  expect(store.notices).toEqual([expect.stringMatching(/picture .* was damaged/)]);
});

it.each([
  ['a segment', (folder) => ruin(join(folder, 'segments/1.sqlite'), '#1 lorem')],
  ['the account', (folder) => BOTH.forEach((file) => ruin(join(folder, file), '{"mode":"omemo"'))],
])('the salvage of %s ends the same, wherever it is killed', (_, harm) => {
  const { folder: original } = archive({ segmentBytes: 80 * 1024 });
  harm(original);
  function mend(folder, fs) {
    const store = openQuickly(folder, { fs });
    try {
      const { stored, ...rest } = everything(store);
      return { ...rest, outbox: stored.outbox, remembered: Object.keys(stored.memory).sort() };
    } finally {
      store.close();
    }
  }
  const expected = mend(copyFolder(original), quickDisk());
  expect(expected.remembered).toContain('damagedAt');
  const check = (folder, when) => expect(mend(folder, quickDisk()), when).toEqual(expected);
  expect(killAtEachOperation(() => copyFolder(original), mend, check)).toBeGreaterThan(30);
});

describe('by the next checkpoint, no copy and no parity holds', () => {
  function leaves(store, folder, text, change) {
    store.checkpoint();
    expect(filesWith(folder, text)).not.toEqual([]);
    store.apply(change);
    store.checkpoint();
    expect(filesWith(folder, text)).toEqual([]);
  }

  it.each([
    ['removed', { kind: 'secrets', rows: [], removed: ['a'.repeat(32)] }],
    ['replaced', secretRow('a', 'next')],
  ])('a key that is %s', (_, change) => {
    const folder = tempFolder();
    const store = openQuickly(folder);
    store.apply(secretRow('a', 'xyzzy'.repeat(2000)), secretRow('b', 'kept'));
    leaves(store, folder, 'xyzzy', change);
    expect(filesWith(folder, 'kept')).toEqual(expect.arrayContaining(BOTH));
  });

  it('a used key, wherever the checkpoint before was killed', () => {
    const original = tempFolder();
    const first = openQuickly(original);
    first.apply(secretRow('a', 'xyzzy'));
    first.checkpoint();
    first.apply(secretRow('a', 'next'));
    const checkpoint = (folder, fs) => openQuickly(folder, { fs }).checkpoint();
    killAtEachOperation(
      () => copyFolder(original),
      checkpoint,
      (folder, when) => {
        checkpoint(folder, quickDisk());
        expect(filesWith(folder, 'xyzzy'), when).toEqual([]);
      },
    );
  });

  it('a cancelled message, which was once a draft', () => {
    const folder = tempFolder();
    const store = openQuickly(folder);
    store.apply({ kind: 'draft', conversation: BEN, text: 'xyzzy' });
    const [{ id }] = store.apply(outgoing('xyzzy', 'w')).added;
    store.apply({ kind: 'draft', conversation: BEN, text: '' });
    leaves(store, folder, 'xyzzy', { kind: 'cancel', id });
  });
});

it('a Node without a CRC-32 of its own computes the standard one', () => {
  expect(crcThroughGzip(Buffer.from('123456789'))).toBe(0xcbf43926);
});
