/** An error or an empty page is never taken for "nothing was missed". */
import { expect, it } from 'vitest';
import { scriptedAccount } from '../../../support/account';
import { MAM, scriptedArchive } from '../../../support/scripted/archive';
import { refuse } from '../../../support/scripted/refusals';

const BEN = 'ben@example.test';
const EMPTY = `<fin xmlns="urn:xmpp:mam:2" complete="true"><set xmlns="http://jabber.org/protocol/rsm"/></fin>`;

const entries = (letters) =>
  [...letters].map((letter) => ({
    id: `s-${letter}`,
    stamp: Date.UTC(2026, 0, letter.charCodeAt(0) - 96),
    xml: `<message xmlns="jabber:client" type="chat" from="${BEN}/a"><body>${letter}</body></message>`,
  }));

const refusing =
  (...error) =>
  (iq, client) =>
    refuse(iq, client, ...error);

/** `forUnknown` answers a query that names an id which the archive lacks. */
async function syncing(letters, forUnknown) {
  const archive = scriptedArchive(entries(letters));
  function answer(iq, client) {
    const mark = /<(?:after|before)>(.+?)</.exec(iq)?.[1];
    const isUnknown = mark && !archive.entries.some(({ id }) => id === mark);
    return (isUnknown ? forUnknown : (archive.instead?.() ?? archive.answer))(iq, client);
  }
  const { account } = await scriptedAccount({ supports: MAM, answer });
  await account.synced();
  async function text() {
    await account.synced();
    return (await account.bodies(BEN)).join('');
  }
  return { archive, text };
}

it.each([
  ['an empty, complete page', () => EMPTY],
  ['bad-request', refusing('bad-request', '', 'modify')],
  ['internal-server-error', refusing('internal-server-error')],
])('an expired mark that gets %s is passed by its time', async (_, forUnknown) => {
  const { archive, text } = await syncing('ab', forUnknown);
  archive.entries = entries('cdefg');
  expect(await text()).toBe('abcdefg');
  archive.entries.push(...entries('h'));
  expect(await text()).toBe('abcdefgh');
});

it('an empty page is believed when the archive ends at the mark, or has nothing', async () => {
  const { archive, text } = await syncing('ab', () => EMPTY);
  expect(await text()).toBe('ab');
  archive.entries = [];
  expect(await text()).toBe('ab');
  expect(archive.queries.join()).not.toContain('var="start"');
});

it('one error that may pass is followed by a second try', async () => {
  const { archive, text } = await syncing('ab', () => EMPTY);
  const answers = [refusing('resource-constraint', '', 'wait')];
  archive.instead = () => answers.shift();
  archive.entries.push(...entries('c'));
  expect(await text()).toBe('abc');
  expect(answers).toEqual([]);
});
