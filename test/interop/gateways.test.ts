/** What gateways do that no real one at hand does. Only the gateway is scripted. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { lastOf, natterOn, newName, restarted } from '../support/account';
import { delayedTo, originId } from '../support/messages/wire';
import { gatewayComponent, startGateway } from '../support/servers/gateway';
import { STOCK_SERVERS } from '../support/servers/stock';
import { eventually } from '../support/waiting';

const MINUTE = 60_000;

describe.each(STOCK_SERVERS)('behind $name', ({ start }) => {
  let server, gateway;
  beforeAll(async () => {
    const component = await gatewayComponent();
    server = await start({ component });
    gateway = await startGateway(component);
  });
  afterAll(() => (gateway?.close(), server?.dispose()));

  async function inRoom(script) {
    const [ana, room] = [await natterOn(server), gateway.room(script)];
    await ana.enterRoom(room.address, { nick: 'ana' });
    /** All that the room has sent so far, once that is stored. */
    async function shown(account) {
      const mark = newName('mark');
      room.say('bo', mark);
      await eventually(() => account.bodies(room.address)).toContain(mark);
      return (await account.all(room.address))
        .filter(({ body }) => !body.startsWith('mark-'))
        .map(({ direction, status, body }) => `${direction} ${status} ${body}`);
    }
    return { ana, room, shown };
  }

  it("a bounce has the gateway's own words", async () => {
    const ana = await natterOn(server);
    const phone = gateway.person(
      ({ body, refuse }) => body && refuse('service-unavailable', 'Your credit has run out'),
    );
    await ana.send(phone, 'hello');
    await eventually(() => ana.all(phone)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('Your credit has run out') },
    ]);
  });

  it('a deletion and a reaction that bounce are undone, with the reason, and sync leaves them so', async () => {
    let ana = await natterOn(server);
    const person = gateway.person(({ xml, refuse }) => {
      if (xml.includes('<retract')) refuse('not-allowed', 'Too old to delete');
      if (xml.includes('<reactions')) refuse('not-acceptable', 'No such emoji here');
    });
    const [first, second] = [await ana.send(person, 'code 12'), await ana.send(person, 'thanks')];
    await eventually(() => ana.statuses(person)).toEqual(['sent', 'sent']);
    await ana.retract(first.id);
    await ana.react(second.id, '👍', true);

    const undone = [
      ['code 12', { of: 'retraction', reason: expect.stringContaining('Too old to delete') }],
      ['thanks', { of: 'reactions', reason: expect.stringContaining('No such emoji here') }],
    ];
    const shown = async () =>
      (await ana.all(person)).map((one) => [
        one.body,
        one.retracted ?? one.reactions?.[0] ?? one.refusal,
      ]);
    await eventually(shown).toEqual(undone);
    expect(ana.notices.join()).toMatch(/not deleted.*Too old.*reaction.*No such emoji/);
    ana = await restarted(server, ana);
    expect(await shown()).toEqual(undone);
  });

  it.each([
    ['each with its origin id', (id) => originId(id)],
    ['with no id at all', () => ''],
  ])('lines that come back apart, %s, are one message', async (_, marked) => {
    const history = [];
    const { ana, room, shown } = await inRoom({
      reflect({ id, body }, self) {
        for (const line of body.split('\n')) {
          self.say('ana', line, marked(id));
          history.push([line, delayedTo(Date.now())]);
        }
      },
      replay: (self) => history.forEach((one) => self.say('ana', ...one)),
    });
    const bodies = ['alpha\nbeta\nbeta', 'beta'];
    for (const body of bodies) await ana.send(room.address, body);
    await eventually(() => room.posted).toEqual(bodies);
    const once = bodies.map((body) => `out sent ${body}`);
    expect(await shown(ana)).toEqual(once);
    expect(await shown(await restarted(server, ana))).toEqual(once);
    expect(room.posted).toEqual(bodies);
  });

  it('a replay without ids that has a word twice shows it twice, however often it comes', async () => {
    const now = Date.now();
    const past = [
      ['yes', now - 9 * MINUTE],
      ['and the backups?', now - 6 * MINUTE],
      ['yes', now - 3 * MINUTE],
      ['yes', now - 3 * MINUTE],
    ];
    const { ana, shown } = await inRoom({
      replay: (self) => past.forEach(([body, time]) => self.say('bo', body, delayedTo(time))),
    });
    const all = past.map(([body]) => `in delivered ${body}`);
    expect(await shown(ana)).toEqual(all);
    expect(await shown(await restarted(server, ana))).toEqual(all);
  });

  it('a room that passes nothing back gets a message once, and again only when the user asks', async () => {
    const { ana: before, room } = await inRoom({});
    await before.send(room.address, 'anyone?');
    await eventually(() => room.posted).toEqual(['anyone?']);
    const ana = await restarted(server, before);
    await eventually(() => lastOf(ana, room.address)).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('cannot say whether it arrived'),
    });
    expect(room.posted).toEqual(['anyone?']);
    await ana.retry((await lastOf(ana, room.address)).id);
    await eventually(() => room.posted).toEqual(['anyone?', 'anyone?']);
  });

  it('what was written for such a room while offline goes at the next start', async () => {
    const { ana, room } = await inRoom({});
    await ana.disconnect();
    await ana.send(room.address, 'from the train');
    await restarted(server, ana);
    await eventually(() => room.posted).toEqual(['from the train']);
  });
});
