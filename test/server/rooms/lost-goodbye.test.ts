/** A server that did not hear Natter close keeps the user in their rooms, and queues what is said there. */
import { describe, expect, it } from 'vitest';
import { loginFor, natterOn, numbers, peerOn, restarted } from '../../support/account';
import { hostRoom } from '../../support/clients/rooms';
import { startBadLink } from '../../support/network/bad-link';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('the next login shows each of those messages once, in order', async () => {
    const [first, ben] = await Promise.all([natterOn(server, { connect: false }), peerOn(server)]);
    const link = await startBadLink(server.port);
    await first.connect(loginFor(server, link.url));
    const { room, host } = await hostRoom(ben);
    await first.joinRoom(room, 'ana');
    await first.synced();

    link.blackHole(0, 1);
    const missed = numbers(0, 30);
    const ana = await restarted(server, first, async () => {
      for (const body of missed) {
        await ben.sendRaw(`<message type="chat" to="${room}/ana"><body>${body}</body></message>`);
        await host.send(`<body>${body}</body>`);
      }
    });
    await host.say('end');
    await eventually(() => ana.bodies(room)).toContain('end');
    await ana.synced();
    expect(await ana.bodies(room)).toEqual([...missed, 'end']);
    expect(await ana.bodies(`${room}/ben`)).toEqual(missed);
  });
});
