/** A short fault run, and single faults that a run once found. `npm run faults` is the long run. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { loginFor, natterOn, peerOn } from '../support/account';
import { publishedNatter } from '../support/clients/omemo';
import { recordingLog } from '../support/connection';
import { runFaults } from '../support/faults/run';
import { startBadLink } from '../support/network/bad-link';
import { archivedBodies } from '../support/servers/server-archive';
import { SERVERS, useServer } from '../support/servers/servers';
import { eventually } from '../support/waiting';

it.each(SERVERS)(
  'on $name no fault loses, repeats or reorders a message',
  async ({ start }) => {
    const server = await start();
    onTestFinished(() => server.dispose());
    await runFaults(server, {
      size: { rounds: 1, repeats: 2, eachWay: 12, inRoom: 4 },
      archived: (jid) => archivedBodies(server, jid),
      // Half of these faults are noticed only at a deadline. Real ones would add five minutes to each
      // `npm test`, and `npm run faults` has them.
      haste: { deadlineMs: 1500, backoffMs: 50 },
      patienceMs: 60_000,
    });
  },
  240_000,
);

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('a message gets through after a cut inside it', async () => {
    const link = await startBadLink(server.port);
    const ana = await natterOn(server, { connect: false, deadlineMs: 4000 });
    const ben = await peerOn(server);
    await ana.connect(loginFor(server, link.url));
    await ana.synced();
    // So that the link never falls silent.
    const chatter = setInterval(() => {
      ben
        .run(`xmpp.send_message(args[0], 'hello?', mtype='chat')`, [ana.jid])
        .catch(() => undefined);
    }, 200);
    onTestFinished(() => clearInterval(chatter));

    // The server can read only whole TLS records, which hold up to 16 KiB.
    const bodies = ['long '.repeat(8000).trim(), 'and after it'];
    link.cutAfter(30_000);
    for (const body of bodies) await ana.send(ben.jid, body);

    const heard = () => ben.messages.flatMap(({ body }) => body || []);
    // ejabberd takes 3 kB a second, and the long one goes twice.
    await expect.poll(() => heard().length, { timeout: 45_000 }).toBe(2);
    expect(heard()).toEqual(bodies);
    expect(ana.logged.join('\n')).toContain('Resumed');
  });

  it('going idle behind a long message holds up nothing that follows', async () => {
    // With this deadline, no keepalive probe comes in time to make the server write.
    const ana = await publishedNatter(server, { deadlineMs: 400_000 });
    const ben = await peerOn(server);
    // The first fills the window. Its ack is asked for just before `<inactive/>`, and the second waits for it.
    const bodies = ['long '.repeat(3400).trim(), 'and after it'];
    for (const body of bodies) await ana.send(ben.jid, body);
    await ana.setIdle(true);
    await eventually(() => ben.messages.map(({ body }) => body)).toEqual(bodies);
  });

  it("synced() outlasts a login that ends in a room's turn", async () => {
    const link = await startBadLink(server.port);
    const login = loginFor(server, link.url);
    let onStanza;
    const log = { ...recordingLog(), stanza: (line) => onStanza?.(line) };
    const ana = await natterOn(server, { connect: false, log });
    await ana.connect(login);
    const room = await ana.createRoom('team', 'private');
    await ana.synced();

    const asksRoom = new Promise((resolve) => {
      onStanza = (line) => {
        if (!line.startsWith('To') || !line.includes(room) || !line.includes(':mam:')) return;
        onStanza = undefined;
        resolve(link.blackHole(0));
      };
    });
    const outcome = ana.synced().then(() => 'synced', String);
    await asksRoom;
    await ana.disconnect();
    await ana.connect(login);
    expect(await outcome).toBe('synced');
  });
});
