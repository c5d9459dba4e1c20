import { describe, expect, it } from 'vitest';
import { flush, loginFor, newDevice, pairOn, phoneOf } from '../../support/account';
import { sendEach } from '../../support/messages/every-message';
import { body, propose, signal } from '../../support/messages/parts';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('calls are followed live, through carbons and from history, and never answered', async () => {
    const [ana, ben] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.synced();
    const say = async (peer, to, inner) => {
      await peer.sendRaw(`<message to="${to}" type="chat">${inner}</message>`);
      await flush(peer);
    };
    const [byBen, byPhone] = [
      (inner) => say(ben, ana.jid, inner),
      (inner) => say(phone, ben.fullJid, inner),
    ];
    const expected = [];
    const shows = (last) => eventually(() => ana.bodies(ben.jid)).toEqual([...expected, last]);

    for (const [id, by, name, outcome] of [
      ['1', byBen, 'retract', 'Missed call'],
      ['2', byPhone, 'proceed', 'Call answered on another device'],
      ['3', byPhone, 'reject', 'Call declined on another device'],
    ]) {
      await byBen(propose(id));
      await shows('Incoming call');
      await by(signal(name, id));
      await shows(outcome);
      expected.push(outcome);
    }
    await byPhone(propose('4'));
    await shows('Calling from another device');

    await ana.disconnect();
    await byBen(signal('reject', '4'));
    await byBen(propose('5', 'video'));
    await byBen(signal('retract', '5'));
    await ana.connect(loginFor(server));
    const device = await newDevice(server, ana.jid);
    await Promise.all([ana.synced(), device.synced()]);
    expected.push('Your call was declined', 'Missed video call');
    expect([await ana.bodies(ben.jid), await device.bodies(ben.jid)]).toEqual([expected, expected]);
    expect((await ana.all(ben.jid)).slice(1).map(({ unread }) => unread)).toEqual([
      false,
      false,
      false,
      true,
    ]);

    await ana.send(ben.jid, 'last');
    await ben.nextMessage(({ body }) => body === 'last');
    const senders = ben.stanzas
      .filter((xml) => xml.includes('jingle'))
      .map((xml) => / from="(.*?)"/.exec(xml)[1]);
    expect(senders).toEqual(Array(3).fill(phone.fullJid));
  });

  it('a message with only the older stamp has that time', async () => {
    const [ana, ben] = await pairOn(server);
    await sendEach(ben, ana.jid, [
      ['m', `${body('old')}<x xmlns="jabber:x:delay" stamp="20210304T05:06:07"/>`],
    ]);
    await eventually(() => ana.all(ben.jid)).toMatchObject([
      { sentAt: Date.UTC(2021, 2, 4, 5, 6, 7) },
    ]);
  });
});
