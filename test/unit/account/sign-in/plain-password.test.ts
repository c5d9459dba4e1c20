import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { openAccount } from '../../../../src/account/library/account';
import { openTestAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { caFile, DOMAIN, goodCertificate, startScripted } from '../../../support/scripted/server';
import { eventually } from '../../../support/waiting';
import { computerWith } from '../../../support/windows';

const ANA = `ana@${DOMAIN}`;
const SCRAM = ['SCRAM-SHA-1', 'PLAIN'];
const start = () => startScripted({ mechanisms: SCRAM, answer: () => undefined });
const used = (server) => server.clients.map(({ mechanism }) => mechanism);

describe('a server that has used SCRAM and then offers only PLAIN', () => {
  it('does not get the password on a reconnect, nor through a registration', async () => {
    const server = await start();
    const account = await openTestAccount(ANA);
    await account.connect(server.settings);
    server.options.script = async (client) => {
      await client.startTls(goodCertificate);
      await client.open(
        '<mechanisms xmlns="urn:ietf:params:xml:ns:xmpp-sasl"><mechanism>PLAIN</mechanism></mechanisms><register xmlns="http://jabber.org/features/iq-register"/>',
      );
    };
    server.client.socket.destroy();
    await eventually(async () => (await account.overview()).connection).toMatchObject({
      status: 'offline',
      problem: { code: 'plain-password' },
    });
    await expect(account.connect({ ...server.settings, register: true })).rejects.toMatchObject({
      code: 'plain-password',
    });
    expect(server.clients.slice(1).map(({ text }) => /<auth|<iq/.test(text))).toEqual([
      false,
      false,
    ]);
  });

  it('gets it from the library only with allowPlain, after a restart too', async () => {
    const server = await start();
    const storageDir = tempFolder();
    async function run(options = {}) {
      const account = await openAccount({ jid: ANA, storageDir, ...server.settings, ...options });
      onTestFinished(() => account.close());
      await account.connect().finally(() => account.close());
    }
    await run();
    server.options.mechanisms = ['PLAIN'];
    await expect(run()).rejects.toMatchObject({
      code: 'plain-password',
      message: expect.stringMatching(/example.test now asks for the password.*allowPlain: true/),
    });
    await run({ allowPlain: true });
    await expect(run()).rejects.toMatchObject({ code: 'plain-password' });
    expect(used(server)).toEqual(['SCRAM-SHA-1', undefined, 'PLAIN', undefined]);
  });

  it('does not get it after damage has taken the note of that', async () => {
    const server = await start();
    const account = await openTestAccount(ANA);
    await account.connect(server.settings);
    await account.close();
    const { storageDir } = account;
    for (const name of ['account.sqlite', 'account-copy.sqlite'])
      rmSync(join(accountFolder(storageDir, ANA), name));
    server.options.mechanisms = ['PLAIN'];
    const again = await openTestAccount(ANA, { storageDir });
    await expect(again.connect(server.settings)).rejects.toMatchObject({ code: 'plain-password' });
    await again.allowPlain();
    await again.connect(server.settings);
    expect(used(server)).toEqual(['SCRAM-SHA-1', undefined, 'PLAIN']);
  });

  it('is asked about once in the editor, and again only after it has gone back to SCRAM', async () => {
    const server = await start();
    const servers = { [DOMAIN]: server.settings.server };
    const { openWindow } = computerWith({ servers, trustedCertificates: [caFile] });
    const first = await openWindow();
    await first.signIn({ address: ANA, password: 'secret' });
    await first.dispose();

    server.options.mechanisms = ['PLAIN'];
    const [owner, guest] = [await openWindow(), await openWindow()];
    await eventually(guest.status).toMatchObject({
      needsUser: true,
      remedy: { command: 'natter.reviewPlainPassword', args: [ANA] },
    });
    await guest.ask('allowPlain', ANA);
    await owner.dispose();
    await eventually(() => used(server)).toEqual(['SCRAM-SHA-1', undefined, 'PLAIN', 'PLAIN']);

    server.options.mechanisms = SCRAM;
    await guest.reconnect();
    await guest.signOut(ANA);
    server.options.mechanisms = ['PLAIN'];
    const details = { address: ANA, password: 'secret' };
    await expect(guest.signIn(details)).rejects.toMatchObject({ code: 'plain-password' });
    await guest.signIn({ ...details, allowPlain: true });
    expect(used(server).slice(4)).toEqual(['SCRAM-SHA-1', undefined, 'PLAIN']);
  });
});
