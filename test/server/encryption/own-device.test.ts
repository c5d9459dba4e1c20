/** What becomes of this device when the keychain withholds its key, and when the account is removed. */
import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { accountFolder } from '../../../src/account/folder';
import { flush, newName, PASSWORD, peerOn } from '../../support/account';
import { publishedNatter } from '../../support/clients/omemo';
import { startDecoy } from '../../support/network/decoy';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';
import { computerWith } from '../../support/windows';

const NO_KEY = { code: 'no-key', message: expect.stringContaining('keychain') };
const NOT_TOLD = [expect.stringContaining('could not tell its server')];

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  /** A computer whose one window is signed in, with its device published. */
  async function signedIn() {
    const user = newName('ana');
    const address = `${user}@${server.domain}`;
    await server.register(user, PASSWORD);
    const servers = { [server.domain]: server.urls.starttls };
    const settings = { servers, trustedCertificates: [server.caFile] };
    const computer = computerWith(settings);
    const window = await computer.openWindow();
    await window.signIn({ address, password: PASSWORD });
    const goTo = (url = server.urls.starttls) => void (servers[server.domain] = url);
    return { ...computer, window, address, goTo, device: await deviceOf(window) };
  }

  async function deviceOf(window) {
    await window.shows('Online');
    return (await window.first().account.devices()).own.fingerprint;
  }

  /** The ids on the account's lists, in both versions, as anyone may read them. */
  async function listed(address) {
    const peer = await peerOn(server);
    const ids = [];
    for (const node of ['urn:xmpp:omemo:2:devices', 'eu.siacs.conversations.axolotl.devicelist']) {
      const answer = await peer.iq(
        `<iq type="get" to="${address}"><pubsub xmlns="http://jabber.org/protocol/pubsub"><items node="${node}"/></pubsub></iq>`,
      );
      ids.push(...(answer.match(/<device [^>]*>/g) ?? []));
    }
    return ids;
  }

  describe('a keychain that withholds the key', () => {
    it.each([
      ['gives nothing', () => async () => undefined],
      ['fails', () => () => Promise.reject(new Error('It is locked'))],
      [
        'gives only the password',
        (get) => async (name) => (/^pass/.test(name) ? get(name) : undefined),
      ],
      [
        'gives another key',
        (get) => async (name) => (/^pass/.test(name) ? get(name) : 'A'.repeat(43)),
      ],
    ])('and %s stops the login, and trying again finds the same device', async (_, withhold) => {
      const { window, openWindow, keychain, secrets, address, goTo, device } = await signedIn();
      await window.dispose();
      const [before, { get }, decoy] = [new Map(secrets), keychain, await startDecoy()];
      keychain.get = withhold(get);
      goTo(`xmpp://127.0.0.1:${decoy.port}`);

      const next = await openWindow();
      await eventually(() => next.first().problem).toEqual(NO_KEY);
      expect(next.status().remedy).toMatchObject({ command: 'natter.reviewMissingKey' });
      await expect(next.signIn({ address, password: PASSWORD })).rejects.toMatchObject(NO_KEY);
      expect([secrets, decoy.connections]).toEqual([before, 0]);

      const ben = await publishedNatter(server);
      await ben.setEncryption(address, 'omemo');
      await ben.send(address, 'meanwhile');
      await eventually(() => ben.statuses(address)).toEqual(['sent']);
      keychain.get = get;
      goTo();
      await next.reconnect();
      expect(await deviceOf(next)).toBe(device);
      await eventually(() => next.first().account.history(ben.jid)).toMatchObject([
        { body: 'meanwhile', encryption: 'omemo' },
      ]);
    });

    it('makes a new device once the user agrees, and asks for the password if that went too', async () => {
      const { window, openWindow, secrets, address, device } = await signedIn();
      await window.dispose();
      secrets.clear();
      const [owner, guest] = [await openWindow(), await openWindow()];
      await eventually(() => guest.first().problem).toEqual(NO_KEY);
      await guest.ask('allowNewDevice', address);
      expect(guest.first().problem.code).toBe('no-password');
      await guest.signIn({ address, password: PASSWORD });
      const newDevice = await deviceOf(guest);
      expect(newDevice).not.toBe(device);

      await guest.dispose();
      await owner.dispose();
      expect(await deviceOf(await openWindow())).toBe(newDevice);
    });

    it('is asked about when an account that was signed out signs in', async () => {
      const { window, openWindow, secrets, address, device } = await signedIn();
      await window.signOut(address);
      await window.dispose();
      secrets.clear();
      const next = await openWindow();
      const details = { address, password: PASSWORD };
      await expect(next.signIn(details)).rejects.toMatchObject(NO_KEY);
      expect(secrets.size).toBe(0);
      await next.signIn({ ...details, allowNewDevice: true });
      expect(await deviceOf(next)).not.toBe(device);
    });
  });

  describe('removing an account', () => {
    it('withdraws its device with the history, and not without', async () => {
      const { window, address } = await signedIn();
      await window.signOut(address, false);
      expect(await listed(address)).toHaveLength(2);
      await window.signIn({ address, password: PASSWORD });
      await window.signOut(address, true);
      expect([await listed(address), window.told]).toEqual([[], []]);
    });

    it('connects for that, without the key too, and sends nothing that was waiting', async () => {
      const { window, openWindow, secrets, address } = await signedIn();
      await window.dispose();
      secrets.delete(`encryption key:${address}`);
      const [next, ben] = [await openWindow(), await peerOn(server)];
      await eventually(() => next.first().problem).toEqual(NO_KEY);
      await next.first().account.send(ben.jid, 'better unsaid');
      await next.signOut(address, true);
      expect([await listed(address), next.told, secrets.size]).toEqual([[], [], 0]);
      await flush(ben);
      expect(ben.stanzas.join('')).not.toContain('better unsaid');
    });

    it('says so if the account was signed out', async () => {
      const { window, address, storageDir } = await signedIn();
      await window.signOut(address);
      await window.signOut(address, true);
      expect(window.told).toEqual(NOT_TOLD);
      expect(existsSync(accountFolder(storageDir, address))).toBe(false);
    });

    it('does not wait for ever on a keychain that never answers', async () => {
      const { window, openWindow, keychain, address, storageDir } = await signedIn();
      await window.dispose();
      keychain.get = () => new Promise(() => undefined);
      const next = await openWindow({ withdrawalMs: 50 });
      await next.signOut(address, true);
      expect(next.told).toEqual(NOT_TOLD);
      expect(existsSync(accountFolder(storageDir, address))).toBe(false);
    });

    it('says so if the server cannot be reached', async () => {
      const { window, address, goTo } = await signedIn();
      goTo(`xmpp://127.0.0.1:${(await startDecoy()).port}`);
      await window.reconnect();
      await window.signOut(address, true);
      expect([window.told, window.state.accounts]).toEqual([NOT_TOLD, []]);
    });
  });
});
