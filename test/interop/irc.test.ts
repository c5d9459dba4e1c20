/** Through biboumi to ngIRCd, with someone on IRC itself on the other side. */
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { lastOf, natterOn, newName, restarted } from '../support/account';
import { startIrc } from '../support/servers/irc';
import { eventually } from '../support/waiting';

let irc;
beforeAll(async () => void (irc = await startIrc()));
afterAll(() => irc?.dispose());

async function inChannel() {
  const [channel, nick] = [newName('#team'), newName('ana')];
  const [ana, bo] = [await natterOn(irc.server), await irc.client(newName('bo'))];
  onTestFinished(bo.close);
  await bo.join(channel);
  const room = irc.addressOf(channel);
  await ana.enterRoom(room, { nick });
  /** What people have said, once all that IRC has sent so far is stored. */
  async function shown(account) {
    const mark = newName('mark');
    await eventually(async () => (await account.overview()).rooms).toMatchObject([
      { state: 'joined' },
    ]);
    bo.say(channel, mark);
    await eventually(() => account.bodies(room)).toContain(mark);
    return (await account.all(room))
      .filter(({ body, from }) => !body.startsWith('mark-') && from !== room)
      .map(({ direction, status, body }) => `${direction} ${status} ${body}`);
  }
  return { ana, bo, channel, nick, room, shown };
}

it('each line is posted once and each message shown once, whole, however often Natter starts', async () => {
  const { ana: first, bo, channel, room, shown } = await inChannel();
  let ana = first;
  bo.say(channel, 'ready?');
  await eventually(() => ana.bodies(room)).toContain('ready?');
  const long = 'word '.repeat(200).trim();
  const bodies = ['yes', 'one\ntwo\ntwo\n\nthree', 'yes', long, '/me waves'];
  for (const body of bodies) await ana.send(room, body);
  await bo.sees('waves');
  const posted = bo.heard(channel);
  expect(posted.join('').replace(/\s/g, '')).toBe(
    `yesonetwotwothreeyes${'word'.repeat(200)}\u0001ACTIONwaves\u0001`,
  );

  const all = ['in delivered ready?', ...bodies.map((body) => `out sent ${body}`)];
  expect(await shown(ana)).toEqual(all);
  for (let starts = 0; starts < 2; starts++) {
    ana = await restarted(irc.server, ana);
    expect(await shown(ana)).toEqual(all);
  }
  expect(bo.heard(channel)).toEqual(posted);
});

it('an edit reaches IRC as a line, and is shown as an edit', async () => {
  const { ana, bo, channel, room, shown } = await inChannel();
  const { id } = await ana.send(room, 'teh fix');
  await eventually(async () => (await ana.message(id)).status).toBe('sent');
  await ana.correct(id, 'the fix');
  await bo.sees('the fix');
  expect(await shown(ana)).toEqual(['out sent the fix']);
  expect(await shown(await restarted(irc.server, ana))).toEqual(['out sent the fix']);
  expect(bo.heard(channel)).toEqual(['teh fix', 'the fix']);
});

it('one person is one conversation, whoever begins it, and the notices of a login are not unread', async () => {
  const { ana, bo, nick, room, shown } = await inChannel();
  const person = irc.addressOf(bo.nick);
  bo.say(nick, 'a word');
  await eventually(() => ana.bodies(person)).toEqual(['a word']);
  await ana.send(`${room}/${bo.nick}`, 'of course');
  await bo.sees('of course');
  bo.say(nick, 'thanks');
  await eventually(() => ana.bodies(person)).toEqual(['a word', 'of course', 'thanks']);

  const again = await restarted(irc.server, ana);
  await shown(again);
  const { conversations } = await again.overview();
  const others = conversations.filter(({ address }) => address !== room);
  expect(Object.fromEntries(others.map(({ address, unread }) => [address, unread]))).toEqual({
    [person]: 2,
    [irc.network]: 0,
  });
  expect(await again.bodies(irc.network)).toContainEqual(expect.stringContaining('Hello'));
});

it('what IRC refuses is marked as failed, in its words', async () => {
  const { ana, bo, channel, room } = await inChannel();
  const nobody = irc.addressOf('nobody');
  await ana.send(nobody, 'hello?');
  await eventually(() => lastOf(ana, nobody)).toMatchObject({
    status: 'failed',
    failure: expect.stringContaining('No such nick'),
  });

  bo.write(`MODE ${channel} +m`);
  await bo.sees('+m');
  const { id } = await ana.send(room, 'may I?');
  await eventually(() => ana.message(id)).toMatchObject({
    status: 'failed',
    failure: expect.stringMatching(/Cannot send to channel|voice/),
  });
  expect(bo.heard(channel)).toEqual([]);
});
