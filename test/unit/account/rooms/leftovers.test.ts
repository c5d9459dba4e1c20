/** ejabberd gives a new login what the last one never acknowledged, at any point of joining a room. */
import { describe, expect, it } from 'vitest';
import { roomIn } from '../../../support/clients/rooms';
import { delayedTo, stanzaId } from '../../../support/messages/wire';
import { archiveResult } from '../../../support/scripted/archive';
import { joinScriptedRoom } from '../../../support/scripted/joined-room';
import { occupant, ROOM, said } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';

const BODIES = ['one', '@here two', 'three'];
const THEN = Date.now() - 60_000;

/** The user leaves and joins again. `leftover` comes while Natter asks about the room, or knocks. */
async function joinAgain({ when, leftover, archived = undefined, replayed = '' }) {
  let isBack = false;
  function instead(iq, client) {
    if (!isBack || !iq.includes(`to="${ROOM}"`)) return;
    if (when === 'asks' && room.joins === 1) client.write(leftover);
    const queryid = /queryid="(.*?)"/.exec(iq)?.[1];
    if (queryid) client.write(archived.map((one) => archiveResult(queryid, one, ROOM)).join(''));
  }
  const { account, client, room } = await joinScriptedRoom({
    features: ['urn:xmpp:sid:0'],
    hasArchive: archived !== undefined,
    instead,
  });
  await account.leaveRoom(ROOM);
  isBack = room.isSilent = true;
  room.onJoin = () =>
    client.write(
      (when === 'knocks' ? leftover : '') +
        occupant('ben') +
        occupant('ana', { inner: '<status code="110"/>' }) +
        replayed +
        said('ana', '<subject>Back</subject>'),
    );
  await account.enterRoom(ROOM);
  await eventually(() => roomIn(account, ROOM)).toMatchObject({ subject: 'Back' });
  await account.synced();
  return (await account.all(ROOM)).map(({ body, mentionsMe }) => [body, !!mentionsMe]);
}

const line = (n, more = '') => said('ben', `<body>${BODIES[n]}</body>${more}`);
const delayed = (n) => line(n, stanzaId(ROOM, `s${n}`) + delayedTo(THEN + n * 1000));
const ONCE_AND_MISSED = BODIES.map((body) => [body, false]);

describe.each(['asks', 'knocks'])('what a room sends while Natter %s', (when) => {
  const archived = BODIES.map((_, n) => ({
    id: `s${n}`,
    stamp: THEN + n * 1000,
    xml: line(n).replace('<message ', '<message xmlns="jabber:client" '),
  }));
  const replayed = BODIES.map((_, n) => delayed(n)).join('');

  it.each([
    ['with its time', delayed(1)],
    ['as if it were new', line(1, stanzaId(ROOM, 's1'))],
  ])('%s is shown once, as its archive has it', async (_, leftover) => {
    expect(await joinAgain({ when, leftover, archived })).toEqual(ONCE_AND_MISSED);
  });

  it.each([
    ['with its time', delayed(1)],
    ['as if it were new', line(2, stanzaId(ROOM, 's2'))],
  ])('%s is shown once, and does not make a replay pass for new', async (_, leftover) => {
    const shown = await joinAgain({ when, leftover, replayed });
    expect(shown.toSorted()).toEqual(ONCE_AND_MISSED.toSorted());
  });
});
