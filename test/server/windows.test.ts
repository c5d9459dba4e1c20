import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../src/account/folder';
import { rowsBelow } from '../../src/view/tree/rows';
import { newName, PASSWORD, peerOn } from '../support/account';
import { contentsOf } from '../support/folders';
import { SERVERS, useServer } from '../support/servers/servers';
import { eventually } from '../support/waiting';
import { computerWith } from '../support/windows';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  const computer = () =>
    computerWith({
      servers: { [server.domain]: server.urls.starttls },
      trustedCertificates: [server.caFile],
    });

  async function newAccount(window) {
    const user = newName('ana');
    const address = `${user}@${server.domain}`;
    await server.register(user, PASSWORD);
    await window.signIn({ address, password: PASSWORD });
    await eventually(() => window.directories.of(address).loaded).toBe(true);
    return window.directories.of(address);
  }

  it('several accounts keep apart, and are removed with or without their history', async () => {
    const { openWindow, storageDir, secrets } = computer();
    const [owner, guest] = [await openWindow(), await openWindow()];
    const [work, home] = [await newAccount(owner), await newAccount(guest)];
    const ben = await peerOn(server);
    await ben.send(work.address, 'about work');
    await ben.send(home.address, 'about home');
    await eventually(() => guest.directories.unread).toBe(2);
    expect(rowsBelow(guest.directories).map(({ account }) => account)).toEqual([
      work.address,
      home.address,
    ]);
    expect(await home.account.history(ben.jid)).toMatchObject([{ body: 'about home' }]);
    await home.account.send(ben.jid, 'from home');
    expect((await ben.nextMessage()).from).toContain(home.address);

    await guest.signOut(work.address, true);
    await guest.signOut(home.address, false);
    expect([...secrets.keys()]).toEqual([`encryption key:${home.address}`]);
    expect(existsSync(accountFolder(storageDir, work.address))).toBe(false);
    expect(JSON.stringify(contentsOf(storageDir))).not.toContain(work.address);
    expect(JSON.stringify(contentsOf(storageDir))).toContain('about home');

    await owner.dispose();
    await guest.signOut(home.address, true);
    expect(JSON.stringify(contentsOf(storageDir))).not.toContain('about home');
    expect(guest.state).toMatchObject({ accounts: [], signedOut: [] });
  });

  it('an idle user is away and inactive, still gets messages, and is back with any window', async () => {
    const { openWindow } = computer();
    const idleAfterMs = () => 1;
    const [owner, guest] = [await openWindow({ idleAfterMs }), await openWindow({ idleAfterMs })];
    guest.setInUse(true);
    const ana = await newAccount(owner);
    const ben = await peerOn(server);
    await ana.account.addContact(ben.jid);
    await eventually(() => ana.requests).toContain(ben.jid);
    await ana.account.answerRequest(ben.jid, true);
    await eventually(() => ana.contacts.get(ben.jid)).toMatchObject({
      subscription: 'both',
      availability: 'online',
    });
    const shown = () => {
      const last = ben.stanzas.findLast(
        (xml) => xml.startsWith('<presence') && xml.includes(`${ana.address}/`),
      );
      return last && (/<show>(\w+)/.exec(last)?.[1] ?? 'online');
    };
    await eventually(shown).toBe('online');

    guest.setInUse(false);
    await eventually(shown).toBe('away');
    await ben.send(ana.address, 'are you there?');
    await eventually(() => ana.unread).toBe(1);
    // ejabberd holds presence back from an inactive client. Prosody does only once it is quiet.
    await ben.setPresence({ show: 'dnd' });
    await ben.iq('<iq type="get" to="localhost"><ping xmlns="urn:xmpp:ping"/></iq>');
    await ana.account.overview();
    if (name === 'ejabberd') expect(ana.contacts.get(ben.jid).availability).toBe('online');

    guest.setInUse(true);
    await eventually(shown).toBe('online');
    await eventually(() => ana.contacts.get(ben.jid).availability).toBe('dnd');
  });
});
