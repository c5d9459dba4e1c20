/** Whatever a server does outside the ciphertext, the lock stands only on what was written under it. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { natterOn, newName, openTestAccount } from '../account';
import { eventually } from '../waiting';
import { elementsIn, hideNewerOmemo, startMiddleman } from './middleman';
import { FORGED, FORGED_EMOJI, rewriter } from './rewriter';

const SEED = Number(process.env.NATTER_SEED ?? 1);
const STEPS = 36;

function randomFrom(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { seed, numRuns: 50_000 });
  let next = 0;
  return () => numbers[next++ % numbers.length] / 2 ** 30;
}

/** Ben and Ana's desktop write. Ana's laptop writes too, and gets everything through the rewriter. */
async function team(server, version, where) {
  const honest = version === 'legacy' ? hideNewerOmemo : (stanza) => [stanza];
  const [ben, laptop] = await Promise.all([0, 1].map(() => natterOn(server, { connect: false })));
  const desktop = await openTestAccount(laptop.jid);
  const devices = [ben, laptop, desktop];
  for (const device of devices) {
    device.line = await startMiddleman(server, honest);
    await device.connect(device.line.login);
    device.own = (await device.devices()).own;
    await device.synced();
    device.other = device === ben ? laptop.jid : ben.jid;
  }
  if (where === 'in a room') {
    const room = await ben.createRoom(newName('team'), 'private');
    await ben.moderate(room, { address: laptop.jid, affiliation: 'member' });
    for (const device of [laptop, desktop]) await device.enterRoom(room, { nick: 'ana' });
    for (const device of devices) device.other = room;
  }
  for (const device of devices) {
    await device.setEncryption(device.other, 'omemo');
    for (const { address, devices: known } of (await device.devices(device.other)).people) {
      for (const { fingerprint } of known)
        await device.decideTrust(address, fingerprint, 'verified');
    }
  }
  return { ben, laptop, desktop, honest };
}

/** Every message of the laptop that has the lock, or had it, with its versions and its quote. */
async function readAll(laptop) {
  const { conversations } = await laptop.overview();
  const all = (await Promise.all(conversations.map(({ address }) => laptop.all(address)))).flat();
  return Promise.all(
    all.map(async (message) => ({
      ...message,
      texts: (await laptop.versions(message.id)).map(({ body }) => body),
      quoted: message.reply && (await laptop.quoted(message.id)),
    })),
  );
}

/** The older version encrypts text alone. Without its references that may show with its quote, or as a deletion's words. */
function wordsOf(text, isLegacy) {
  if (!isLegacy) return text;
  return text.startsWith('/me took back') ? undefined : text.replace(/^(> .*\n)+/, '');
}

function checkShown(messages, written, { laptop, isLegacy, isRoom }) {
  const entryOf = (words) => written.find(({ texts }) => texts.includes(words));
  const shown = new Set();
  for (const message of messages.filter(({ encryption }) => encryption)) {
    const { conversation, direction, from, texts, quoted, reactions = [] } = message;
    const why = JSON.stringify(message);
    const writer = message.encryptedBy?.address ?? laptop.jid;
    const words = texts.flatMap((text) => wordsOf(text, isLegacy) ?? []);
    // The panel marks the thread and the reply of such a message as not encrypted.
    const inClear = message.hasClearReferences ? ['thread', 'parentThread', 'reply', 'quoted'] : [];
    const locked = { ...message, ...Object.fromEntries(inClear.map((name) => [name])) };
    expect(JSON.stringify({ ...locked, quoted: undefined }), why).not.toContain(FORGED);
    expect([message.unstyled, message.hasClearReferences && !isLegacy], why).not.toContain(true);
    expect(['chat', 'groupchat'], why).toContain(message.type);
    expect(direction === 'out' ? laptop.jid : writer, why).toBe(writer);
    if (direction === 'in' && !from.includes('/')) expect(from, why).toBe(writer);
    for (const one of words) {
      expect(entryOf(one)?.writer, why).toBe(writer);
      expect(shown.has(one), `twice: ${why}`).toBe(false);
      shown.add(one);
    }
    for (const { emoji, isEncrypted } of reactions) {
      if (isEncrypted) expect(emoji, why).not.toBe(FORGED_EMOJI);
    }
    if (isLegacy) continue;

    const entry = entryOf(words[0]);
    expect([conversation, message.type], why).toEqual([
      laptop.other,
      isRoom ? 'groupchat' : 'chat',
    ]);
    expect(words, why).toEqual(entry.texts.filter((one) => words.includes(one)));
    expect(message.body, why).toBe(words.at(-1));
    expect(message.reply !== undefined, why).toBe(entry.repliesTo !== undefined);
    if (quoted?.encryption) expect(entryOf(quoted.body), why).toBe(entry.repliesTo);
    else if (quoted && !quoted.retracted) expect.fail(`A plain message is quoted: ${why}`);
    for (const { emoji, isEncrypted } of reactions) {
      if (isEncrypted) expect(entry.emojis, why).toContain(emoji);
    }
  }
}

/** A room may hide a message, and in the older version a true deletion may be aimed at another. The text stays. */
function checkKept(before, after, written, { isLegacy, isRoom }) {
  for (const old of before.filter(({ encryption, retracted }) => encryption ?? retracted?.isKept)) {
    const now = after.find(({ id }) => id === old.id);
    const why = JSON.stringify({ old, now });
    const isDeleted = written.some(
      ({ texts, isDeleted }) => isDeleted && texts.includes(old.texts[0]),
    );
    if (isDeleted && now?.retracted) continue;
    expect(now?.texts, why).toEqual(expect.arrayContaining(old.texts));
    if (now.retracted) {
      expect([now.retracted.isKept, isRoom || isLegacy], why).toEqual([true, true]);
      continue;
    }
    const same = ({ encryption, encryptedBy, from, direction, thread, reply }) => [
      encryption,
      encryptedBy,
      from,
      direction,
      thread,
      reply?.target,
    ];
    expect(same(now), why).toEqual(same(old));
    if (now.texts.length === old.texts.length) expect(now.body, why).toBe(old.body);
  }
}

export async function runRewriting(server, version, where) {
  const { ben, laptop, desktop, honest } = await team(server, version, where);
  const scene = { laptop, isLegacy: version === 'legacy', isRoom: where === 'in a room' };
  const random = randomFrom(SEED);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const { rewrite, counts } = rewriter(randomFrom(SEED + 1000), {
    addresses: [ben.jid, laptop.jid, laptop.other, `${laptop.other}/ana`, 'eve@localhost'],
    // Without its reflection the laptop's own message would wait for ever.
    mustArrive: (message) =>
      elementsIn(message).some(({ attrs }) => attrs.sid === `${laptop.own.id}`),
  });
  laptop.line.rewrite = (stanza) => honest(stanza).flatMap(rewrite);

  const written = [];
  async function act(device, text) {
    const entryOf = ({ body }) => written.find(({ texts }) => texts.includes(body));
    const known = (await device.all(device.other)).filter((one) => one.isReferable && entryOf(one));
    const own = known.filter(({ direction }) => direction === 'out');
    const kind =
      device === laptop ? 'say' : pick(['say', 'say', 'reply', 'edit', 'edit', 'react', 'delete']);
    const target = pick(['edit', 'delete'].includes(kind) ? own : known);
    if (kind === 'say' || kind === 'reply' || !target) {
      const replyTo = kind === 'reply' ? target : undefined;
      written.push({
        writer: device.jid,
        texts: [text],
        emojis: [],
        repliesTo: replyTo && entryOf(replyTo),
      });
      await device.send(device.other, text, { replyTo: replyTo?.id });
    } else if (kind === 'edit') {
      entryOf(target).texts.push(text);
      await device.correct(target.id, text);
    } else if (kind === 'react') {
      const emoji = pick(['🎉', '👍', '👀']);
      entryOf(target).emojis.push(emoji);
      await device.react(target.id, emoji, true);
    } else {
      entryOf(target).isDeleted = true;
      await device.retract(target.id);
    }
    await eventually(() => device.statuses(device.other)).not.toContain('pending');
  }

  let before = [];
  let isAway = false;
  for (let step = 0; step < STEPS; step++) {
    if (step % 12 === 7) await laptop.disconnect();
    isAway ||= step % 12 === 7;
    await act(
      pick(isAway ? [ben, desktop] : [ben, ben, desktop, desktop, laptop]),
      `words ${step}`,
    );
    if (step % 12 === 11) await laptop.connect(laptop.line.login);
    isAway &&= step % 12 !== 11;
    if (isAway) continue;
    await Promise.all([ben, desktop, laptop].map((device) => device.synced()));
    const after = await readAll(laptop);
    checkShown(after, written, scene);
    checkKept(before, after, written, scene);
    before = after;
  }

  // The rewriter had its chances, and enough got through for the checks to have been about something.
  const routes = ['live', 'archive', ...(scene.isRoom ? [] : ['carbon'])];
  expect(routes.filter((route) => counts[route] === 0)).toEqual([]);
  expect(before.filter(({ encryption }) => encryption === 'omemo').length).toBeGreaterThan(3);
  expect(JSON.stringify(before)).toContain(FORGED);
  expect(laptop.logged.filter((line) => line.includes('Handling a message'))).toEqual([]);
}
