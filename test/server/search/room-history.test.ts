import { describe, expect, it } from 'vitest';
import { SILENT } from '../../../src/model/log';
import { readMessageLink, writeMessageLink } from '../../../src/model/messages/link';
import { Directory } from '../../../src/view/directory';
import { findLinkedMessage } from '../../../src/view/messages/follow-link';
import { bannerFor } from '../../../src/view/panel/banner';
import { newDevice, pairOn } from '../../support/account';
import { enter, roomIn } from '../../support/clients/rooms';
import { openPanel } from '../../support/panel';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  /** A room with more than a page of messages after a needle, and a device that has just learnt of it. */
  async function roomWithPast(kind) {
    const [ana, ben] = await pairOn(server);
    const room = await ana.createRoom(`past ${ana.jid.split('@')[0]}`, kind);
    await ana.invite(room, ben.jid);
    const seat = await enter(ben, room, 'ben');
    await seat.say('the old needle');
    await seat.sayNumbers(0, 110);
    await eventually(async () => (await ana.bodies(room)).at(-1), 60_000).toBe('109');
    const laptop = await newDevice(server, ana.jid);
    await eventually(() => roomIn(laptop, room)).toMatchObject({ state: 'joined' });
    await laptop.synced();
    return { ana, laptop, room, found: async () => (await laptop.search('"old needle"')).length };
  }

  it("a private room's whole history is fetched by itself", async () => {
    const { laptop, found } = await roomWithPast('private');
    await eventually(found).toBe(1);
    await eventually(() => laptop.unsearchedRooms('needle')).toEqual([]);
    expect((await laptop.conversations()).map(({ unread }) => unread)).toEqual([0]);
  });

  it("a public room's is reported as missing, until it is asked for or a link leads there", async () => {
    const { ana, laptop, room, found } = await roomWithPast('public');
    expect([await found(), await laptop.unsearchedRooms('needle')]).toEqual([0, [room]]);
    expect(await laptop.unsearchedRooms('needle in:nowhere')).toEqual([]);
    const directory = new Directory(laptop.jid, SILENT);
    directory.follow({ address: laptop.jid, account: laptop });
    await eventually(() => directory.loaded).toBe(true);
    // An empty private chat with an occupant has no part in the room's past.
    expect([room, `${room}/ben`].map((one) => bannerFor(directory, one).syncing)).toEqual([
      true,
      false,
    ]);

    const [needle] = await ana.search('needle');
    const url = new URL(writeMessageLink('vscode', await ana.linkTo(needle.id)));
    const link = readMessageLink(decodeURIComponent(url.pathname), url.search);
    expect(link.account).toBeUndefined();
    const tablet = await newDevice(server, ana.jid);
    await eventually(() => roomIn(tablet, room)).toMatchObject({ state: 'joined' });
    await tablet.synced();
    const { id } = await findLinkedMessage([{ address: tablet.jid, account: tablet }], link);
    expect((await tablet.message(id)).body).toBe('the old needle');

    const panel = await openPanel({ directory, account: laptop, address: room });
    panel.host.receive({ kind: 'fetch-history' });
    await eventually(() => panel.posted).toContainEqual({ kind: 'fetched', failure: undefined });
    expect([await found(), await laptop.unsearchedRooms('needle')]).toEqual([1, []]);
  });

  it('the status text goes to a private room, and not to a public one', async () => {
    const [ana, ben] = await pairOn(server);
    await ana.setStatus({ availability: 'online', text: 'At the dentist' });
    const rooms = [];
    for (const kind of ['public', 'private']) {
      rooms.push(await ana.createRoom(`${kind} ${ana.jid.split('@')[0]}`, kind));
      await ana.invite(rooms.at(-1), ben.jid);
      await enter(ben, rooms.at(-1), 'ben');
    }
    await ana.setStatus({ availability: 'away', text: 'Still at the dentist' });
    const from = (room) =>
      ben.stanzas
        .filter((xml) => xml.startsWith('<presence') && xml.includes(`from="${room}/`))
        .join();
    for (const room of rooms) await eventually(() => from(room)).toContain('<show>away</show>');
    expect(rooms.map((room) => from(room).match(/dentist/g)?.length)).toEqual([undefined, 2]);
  });
});
