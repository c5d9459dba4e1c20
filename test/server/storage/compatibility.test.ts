import { expect, it, onTestFinished } from 'vitest';
import { BEN, CAT, openCopyOf, recordOf, versions } from '../../compatibility/archives';
import { loginFor, PASSWORD } from '../../support/account';
import { startPeer } from '../../support/clients/peer';
import { startProsody } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

it.each(versions())(
  'the archive that %s wrote sends what was waiting, and goes on with its encrypted session',
  async (version) => {
    const server = await startProsody();
    onTestFinished(() => server.dispose());
    await server.register('ana', PASSWORD);
    const [ben, cat] = [await startPeer(server, 'ben', 'b'), await startPeer(server, 'cat', 'c')];
    onTestFinished(async () => void (await Promise.all([ben.close(), cat.close()])));

    const ana = await openCopyOf(version);
    await ana.connect(loginFor(server));
    await ana.synced();
    expect((await ben.nextMessage()).body).toBe('Written offline');
    await eventually(() => ana.statuses(BEN)).not.toContain('pending');

    const { text, stanza } = recordOf(version).unsent;
    await cat.sendRaw(stanza);
    await eventually(async () => (await ana.all(CAT)).at(-1)).toMatchObject({
      body: text,
      encryption: 'omemo',
    });
  },
);
