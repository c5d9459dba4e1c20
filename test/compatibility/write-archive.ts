/** Writes archives/<this version>/, through the real engine on a real Prosody. See docs/development.md. */
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { accountFolder } from '../../src/account/folder';
import { saveAccounts } from '../../src/windows/sign-in/saved-accounts';
import { befriend, loginFor, openTestAccount, PASSWORD } from '../support/account';
import { FOR_OMEMO, withOmemo } from '../support/clients/omemo';
import { startPeer } from '../support/clients/peer';
import { enter } from '../support/clients/rooms';
import { MANIFEST } from '../support/manifest';
import { portrait, publishAvatar, publishNickname } from '../support/messages/pictures';
import { startProsody } from '../support/servers/servers';
import { eventually } from '../support/waiting';
import { ANA, ARCHIVES, BEN, CAT, DAN, readEverything, ROOM } from './archives';

const ACCOUNTS = [
  { address: ANA, pinnedCertificate: Array(32).fill('A1').join(':') },
  { address: 'old@localhost', signedOut: true },
];
const CODE = 'Why?\n`src/retry.ts:9-9` in shop at 1a2b3c4d5e\n```ts\nsleep(maxDelay);\n```';

it('writes the archive of this version', async () => {
  const target = join(ARCHIVES, MANIFEST.version);
  expect(existsSync(target), `${target} exists, and is never written again`).toBe(false);

  const server = await startProsody({ unlimited: 'It takes megabytes to fill a segment.' });
  onTestFinished(() => server.dispose());
  async function peer(name, plugins) {
    const one = await startPeer(server, name, PASSWORD, { plugins });
    onTestFinished(() => one.close());
    return one;
  }
  const ben = await peer('ben', ['xep_0084', 'xep_0172', 'xep_0184']);
  const cat = await withOmemo(await peer('cat', FOR_OMEMO), 'v2');
  const dan = await peer('dan', []);
  await server.register('ana', PASSWORD);

  let ana;
  async function open() {
    ana = await openTestAccount(ANA, { storageDir: ana?.storageDir });
    await ana.connect(loginFor(server));
    await Promise.all([ana.devices(), ana.synced()]);
  }
  const find = async (other, body) => (await ana.all(other)).find((one) => one.body === body);
  async function stored(other, body, more = {}) {
    await eventually(() => find(other, body)).toMatchObject(more);
    return find(other, body);
  }
  const tell = (id, inner) =>
    ben.sendRaw(`<message to="${ANA}" type="chat" id="${id}">${inner}</message>`);

  // The first segment.
  await open();
  await publishAvatar(ben, portrait([38, 110, 170]));
  await publishNickname(ben, 'Benny');
  await befriend(ana, ben);
  await ana.editContact(BEN, { name: 'Ben', groups: ['Platform', 'Équipe'] });
  await ana.addContact('away@localhost');
  await tell('plan', '<subject>Release</subject><body>Deploy on Tuesday</body><thread>t</thread>');
  const plan = await stored(BEN, 'Deploy on Tuesday');
  await ana.send(BEN, 'Good 👍 日本語\n  and a second line', { replyTo: plan.id });
  await ana.send(BEN, CODE);
  await stored(BEN, CODE, { status: 'delivered' });
  await tell('oops', '<body>oops, wrong window</body>');
  const oops = await stored(BEN, 'oops, wrong window');
  await tell('undo', '<retract xmlns="urn:xmpp:message-retract:1" id="oops"/><body>gone</body>');
  await eventually(() => ana.message(oops.id)).toHaveProperty('retracted');
  await ana.markRead(BEN);

  await cat.whisper(ANA, 'A secret');
  await stored(CAT, 'A secret', { encryption: 'omemo' });
  await ana.send(CAT, 'Safe with me');
  await eventually(cat.heard).toContain('Safe with me');
  await ana.decideTrust(CAT, cat.fingerprint, 'verified');

  // Filling it closes it, and clearing the filler makes it small again.
  const second = join(accountFolder(ana.storageDir, ANA), 'segments/2.sqlite');
  for (let n = 0; !existsSync(second); n++) {
    await dan.send(ANA, `${n} filler${'.'.repeat(60_000)}`);
    await eventually(async () => (await ana.history(DAN, { limit: 1 }))[0]?.body).toMatch(`${n} f`);
  }
  await ana.clearHistory(DAN);

  await ana.enterRoom(ROOM, { nick: 'ana' });
  await ana.setSubject(ROOM, 'Release 4.2');
  await ana.setNotify(ROOM, 'always');
  const election = await enter(ben, ROOM, 'ben');
  await ana.send(ROOM, 'Who can deploy?');
  const question = await stored(ROOM, 'Who can deploy?', { status: 'sent' });
  await ana.close();

  // What follows stays in the journal, and changes all three databases.
  await open();
  await tell(
    'fix',
    '<body>Deploy on Thursday</body><replace xmlns="urn:xmpp:message-correct:0" id="plan"/>',
  );
  await stored(BEN, 'Deploy on Thursday', { id: plan.id, edited: true });
  await ana.react(plan.id, '🎉', true);
  await ana.correct(question.id, 'Who can deploy today?');
  await stored(ROOM, 'Who can deploy today?', { status: 'sent' });
  await election.say('I can, @ana');
  await stored(ROOM, 'I can, @ana', { mentionsMe: true, unread: true });
  await tell(
    'file',
    '<body>https://example.org/log.txt</body><x xmlns="jabber:x:oob"><url>https://example.org/log.txt</url></x>',
  );
  await tell('last', '<body>Still there?</body>');
  await stored(BEN, 'Still there?', { unread: true });
  await cat.whisper(ANA, 'Another secret');
  await stored(CAT, 'Another secret');
  await ana.setNotify(CAT, 'never');
  await ana.setStatus({ availability: 'away', text: 'Lunch' });
  await ana.disconnect();
  await ana.saveDraft(BEN, 'Half a thought…');
  await ana.send(BEN, 'Written offline');
  await saveAccounts(ana.storageDir, ACCOUNTS);

  const record = {
    accounts: ACCOUNTS,
    account: await readEverything(ana),
    // Only the session that is in the vault can read it.
    unsent: { text: 'For a later version', stanza: await cat.encrypt(ANA, 'For a later version') },
  };
  expect(ana.notices).toEqual([]);
  // While it is open, as a crash leaves it. The lock names a socket on this computer.
  cpSync(ana.storageDir, join(target, 'storage'), {
    recursive: true,
    filter: (path) => !basename(path).startsWith('owner.'),
  });
  writeFileSync(join(target, 'expected.json'), `${JSON.stringify(record, null, 2)}\n`);
});
