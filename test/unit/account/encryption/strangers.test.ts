/** What strangers can make Natter keep without a word that the user would see. */
import { expect, it } from 'vitest';
import { LIMITS } from '../../../../src/model/limits';
import { scriptedAccount } from '../../../support/account';
import { filesWith } from '../../../support/folders';
import { DOMAIN } from '../../../support/scripted/server';
import { eventually } from '../../../support/waiting';

const { requests, modes, onlineDevices } = LIMITS.strangers;
const eve = (n) => `eve${n}@example.org`;
const many = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');

async function afterAll(stanzas) {
  const { account, client } = await scriptedAccount();
  client.write(`${stanzas}<message type="chat" from="ben@${DOMAIN}"><body>last</body></message>`);
  await eventually(() => account.bodies(`ben@${DOMAIN}`)).toEqual(['last']);
  return account;
}

it('only so many requests wait', async () => {
  const account = await afterAll(
    many(requests + 50, (n) => `<presence type="subscribe" from="${eve(n)}"/>`),
  );
  expect((await account.overview()).requests).toHaveLength(requests);
});

it('only so many conversations are encrypted because a stranger said so, and what the user chose stays', async () => {
  const { account, client } = await scriptedAccount();
  await account.setEncryption(eve(0), 'omemo');
  const encrypted =
    '<encrypted xmlns="urn:xmpp:omemo:2"><header sid="1"/><payload>AAAA</payload></encrypted>';
  client.write(
    many(modes + 50, (n) => `<message type="chat" from="${eve(n)}">${encrypted}</message>`),
  );
  const on = async () => (await account.overview()).encryption.on;
  await eventually(on).toContain(eve(modes + 49));
  expect([(await on()).length, (await on()).includes(eve(0))]).toEqual([modes + 1, true]);
});

it('only so many of their devices are known to be online, the newest', async () => {
  const { account, client } = await scriptedAccount();
  client.write(many(onlineDevices + 50, (n) => `<presence from="${eve(0)}/${n}"/>`));
  // Devices show only for a contact.
  client.write(
    `<iq type="set" id="push"><query xmlns="jabber:iq:roster"><item jid="${eve(0)}"/></query></iq>`,
  );
  const devices = async () => (await account.overview()).contacts[0]?.devices ?? [];
  await eventually(devices).toHaveLength(onlineDevices);
  expect(Math.min(...(await devices()).map(({ resource }) => Number(resource)))).toBe(50);
});

it('ids take only so much space, however long they are', async () => {
  const from = `type="chat" from="${eve(0)}"`;
  const id = (n) => `${n}${'x'.repeat(100_000)}`;
  const account = await afterAll(
    `<message ${from} id="m"><body>hi</body></message>` +
      many(
        24,
        (n) =>
          `<message ${from} id="${id(n)}"><reactions xmlns="urn:xmpp:reactions:0" id="m"><reaction>👍</reaction></reactions></message>`,
      ),
  );
  expect(await account.all(eve(0))).toMatchObject([{ reactions: [{ emoji: '👍' }] }]);
  await account.close();
  expect(filesWith(account.storageDir, 'x'.repeat(LIMITS.idLength))).toEqual([]);
});
