/** Whoever refuses a message, a deletion or a reaction, and however, the user sees it. */
import { describe, expect, it } from 'vitest';
import { lastOf, scriptedAccount } from '../../../support/account';
import { bounce, originId, retracts, stanzaId } from '../../../support/messages/wire';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { occupant, ROOM, said } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@far.test';
const lastId = ({ text }) => [...text.matchAll(/<message [^>]*\bid="(.*?)"/g)].at(-1)?.[1];

async function sentToBen() {
  const { account, client } = await scriptedAccount();
  await account.send(BEN, 'hello');
  await eventually(() => account.statuses(BEN)).toEqual(['sent']);
  return { account, client, id: lastId(client) };
}

describe('a bounce', () => {
  it.each([BEN, `${BEN}/phone`, 'far.test', 'example.test'])('counts from %s', async (from) => {
    const { account, client, id } = await sentToBen();
    client.write(bounce(from, id));
    await eventually(() => account.all(BEN)).toMatchObject([
      { body: 'hello', status: 'failed', failure: expect.stringContaining('Not today') },
    ]);
  });

  it('does not count from anyone else', async () => {
    const { account, client, id } = await sentToBen();
    client.write(bounce('eve@far.test', id) + bounce('other.test', id));
    client.write(`<message type="chat" from="${BEN}"><body>end</body></message>`);
    await eventually(() => account.statuses(BEN)).toEqual(['sent', 'delivered']);
  });

  it('without an id is told, and fails no message', async () => {
    const { account, client } = await sentToBen();
    client.write(bounce(BEN));
    await eventually(() => account.notices.at(-1)).toMatch(/ben@far.test.*Not today/);
    expect(await account.statuses(BEN)).toEqual(['sent']);
  });
});

describe('in a room without occupant ids', () => {
  async function inRoom(options = {}) {
    const features = ['urn:xmpp:sid:0'];
    const { account, client } = await joinScriptedRoom({ others: 1, features, ...options });
    const { id } = await account.send(ROOM, 'oops');
    await eventually(() => client.text).toContain('oops');
    client.write(said('ana', `<body>oops</body>${originId(lastId(client))}${stanzaId(ROOM, 's')}`));
    await eventually(() => account.statuses(ROOM)).toEqual(['sent']);
    return { account, client, id };
  }

  it('the sender of a deletion is told that others may keep the message', async () => {
    const { account, client, id } = await inRoom();
    await account.retract(id);
    client.write(said('ana', retracts('s')));
    await eventually(() => account.bodies(ROOM)).toEqual(['']);
    expect(account.notices.at(-1)).toContain('may still see the message');
  });

  it('a reader is told of a deletion that may be from someone else', async () => {
    const { account, client } = await inRoom();
    client.write(
      said('person 0', `<body>kept</body>${stanzaId(ROOM, 't')}`) +
        occupant('person 0', { type: 'unavailable' }) +
        occupant('person 0') +
        said('person 0', retracts('t')),
    );
    await eventually(() => lastOf(account, ROOM)).toMatchObject({
      body: 'kept',
      hasUnprovenRetraction: true,
    });
  });

  it('a reaction that the room swallows is told', async () => {
    const { account, id } = await inRoom({ deadlineMs: 1000 });
    await account.react(id, '👍', true);
    await eventually(() => account.notices.at(-1)).toMatch(/reaction.*does not pass it on/);
  });

  it('a bounce that follows the echo fails the message', async () => {
    const { account, client } = await inRoom();
    client.write(bounce(ROOM, lastId(client)));
    await eventually(() => account.all(ROOM)).toMatchObject([
      { status: 'failed', failure: expect.stringContaining('Not today') },
    ]);
  });
});
