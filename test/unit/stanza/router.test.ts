import { expect, test, vi } from 'vitest';
import { HALT, PASS } from '../../../src/handlers/dispatcher';
import { Message } from '../../../src/stanza/message';
import { StanzaRouter } from '../../../src/stanza/router';

const STAGES = ['before', 'before2', 'roomUser', 'message', 'stanza', 'after', 'after2'] as const;
type Stage = (typeof STAGES)[number];

const failure = new Error('broken');
const invitation = Message.parse(
  '<message from="team@x"><x xmlns="http://jabber.org/protocol/muc#user"/></message>',
);

/** Routes the invitation past a handler at every stage. One that has no result given passes. */
function route(results: Partial<Record<Stage, unknown>>) {
  const onError = vi.fn();
  const router = new StanzaRouter(onError);
  const ran: Stage[] = [];
  const at = (stage: Stage) => () => {
    ran.push(stage);
    if (results[stage] === failure) throw failure;
    return stage in results ? results[stage] : PASS;
  };
  router.after([], at('after'));
  router.after([], at('after2'));
  for (const channel of ['stanza', 'message', 'roomUser'] as const) router.on(channel, at(channel));
  router.before([], at('before'));
  router.before([], at('before2'));
  const taken = router.route(invitation);
  return { ran, taken, onError };
}

test.each<[string, Partial<Record<Stage, unknown>>, Stage[], boolean]>([
  ['every handler passes', {}, [], false],
  ['the filters return values', { before: true, after: true }, [], false],
  ['the first channel takes it', { roomUser: undefined }, ['message', 'stanza'], true],
  ['the last channel takes it', { stanza: undefined }, [], true],
  ['a before filter halts', { before: HALT }, STAGES.slice(1), false],
  ['a channel halts', { message: HALT }, ['stanza', 'after', 'after2'], true],
  ['an after filter halts', { stanza: true, after: HALT }, ['after2'], true],
  ['a before filter throws', { before: failure }, [], false],
  ['a channel throws', { roomUser: failure }, ['message', 'stanza'], false],
  ['an after filter throws', { stanza: true, after: failure }, [], true],
])('the stages run in order when %s', (_, results, skipped, expected) => {
  const { ran, taken, onError } = route(results);
  expect(ran).toEqual(STAGES.filter((stage) => !skipped.includes(stage)));
  expect(taken).toBe(expected);
  const throws = Object.values(results).includes(failure);
  expect(onError.mock.calls).toEqual(throws ? [[failure, invitation]] : []);
});

test.each(['before', 'message', 'after'])('a rejection at %s is reported', async (stage) => {
  const { onError } = route({ [stage]: Promise.reject(failure) });
  await vi.waitFor(() => expect(onError.mock.calls).toEqual([[failure, invitation]]));
});

test('guards and channels choose the handlers', () => {
  const router = new StanzaRouter(vi.fn());
  const ran: string[] = [];
  router.before([{ from: 'other@x' }], () => HALT);
  router.on('iq', () => ran.push('iq'));
  router.on('message', ['isChat'], () => ran.push('chat'));
  router.on('message', [{ from: 'Team@x' }], () => ran.push('team'));
  router.after(['isError'], () => ran.push('error'));
  expect(router.route(invitation)).toBe(true);
  expect(ran).toEqual(['team']);
});
