/** Other clients name a message by any of its ids, or name one that never came. */
import { describe, it } from 'vitest';
import { natterOn, newDevice, newName, pairOn, peerOn, sharedView } from '../../support/account';
import { enter, hostRoom } from '../../support/clients/rooms';
import { body, STORE } from '../../support/messages/parts';
import { originId, reacts, replaces, retracts } from '../../support/messages/wire';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  describe.each(['one to one', 'in a room'])('%s', (where) => {
    async function talk() {
      const [ana, ben] = await pairOn(server);
      // What the first sync finds is old history, which is not unread.
      await ana.synced();
      const isRoom = where === 'in a room';
      const address = isRoom ? (await hostRoom(ben, { whois: 'anyone' })).room : ben.jid;
      if (isRoom) await ana.enterRoom(address, { nick: 'ana' });
      const to = isRoom ? `to="${address}" type="groupchat"` : `to="${ana.jid}" type="chat"`;
      const tell = (inner, id = newName('id')) =>
        ben.sendRaw(`<message ${to} id="${id}">${inner}${STORE}</message>`);
      async function agreesWithNewDevice() {
        await ana.synced();
        const other = await newDevice(server, ana.jid);
        await other.synced();
        const here = await sharedView(ana, address);
        await eventually(() => sharedView(other, address)).toEqual(here);
      }
      return { ana, address, tell, agreesWithNewDevice };
    }

    it('an edit, a reaction and a deletion may name the origin id', async () => {
      const { ana, address, tell, agreesWithNewDevice } = await talk();
      await tell(body('port 80') + originId('first'));
      await tell(body('hunter2') + originId('second'));
      await tell(body('port 8080') + replaces('first'));
      await tell(reacts('first', '🚀'));
      await tell(retracts('second') + body('deleted'));
      await eventually(() => ana.all(address)).toMatchObject([
        { body: 'port 8080', edited: true, reactions: [{ emoji: '🚀' }] },
        { body: '', retracted: {} },
      ]);
      await agreesWithNewDevice();
    });

    it('edits of a message that never came are shown as one message', async () => {
      const { ana, address, tell, agreesWithNewDevice } = await talk();
      await tell(body('moved to three') + replaces('lost'));
      await eventually(() => ana.all(address)).toMatchObject([
        { body: 'moved to three', unread: true },
      ]);
      await tell(body('moved to four') + replaces('lost'));
      await eventually(() => ana.bodies(address)).toEqual(['moved to four']);
      await agreesWithNewDevice();
    });
  });

  it("in a room, nobody reaches another's message by copying its origin id", async () => {
    const [ana, ben, eve] = await Promise.all([natterOn(server), peerOn(server), peerOn(server)]);
    const { room, host } = await hostRoom(ben, { whois: 'anyone' });
    await ana.enterRoom(room, { nick: 'ana' });
    const guest = await enter(eve, room, 'eve');
    await host.send(body('his') + originId('same'), 'id="same"');
    await guest.send(body('hers') + originId('same'), 'id="same"');
    await guest.send(body('hers, edited') + replaces('same'));
    await eventually(() => ana.bodies(room)).toEqual(['his', 'hers, edited']);
    await guest.send(retracts('same') + body('deleted'));
    await guest.send(retracts('same') + body('deleted'));
    await host.say('end');
    await eventually(() => ana.bodies(room)).toEqual(['his', '', 'end']);
  });
});
