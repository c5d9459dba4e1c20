import { describe, expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import { incoming, openStore, outgoing } from '../../../support/storage/store';

const NOW = Date.UTC(2026, 5, 1);
const MINUTE = 60_000;
const live = (change, at) => ({ ...change, arrivedAt: at, sentAt: at });
const archived = (change, seq, at, old = false) => ({
  ...change,
  place: { at, seq },
  sentAt: at,
  old,
});
const answer = () => outgoing('answer', 'a', { status: 'sent', fromOtherDevice: true });
const unreadIn = (store) => store.all().flatMap(({ unread, body }) => (unread ? body : []));

describe('an answer from another device', () => {
  it('does not mark as read what came after it, when this clock is slow', () => {
    const store = openStore(tempFolder());
    const [before, after] = [incoming('before'), incoming('after')];
    store.apply(live(after, NOW - 10 * MINUTE));
    store.apply(
      archived(before, 1, NOW - 3 * MINUTE),
      archived(answer(), 2, NOW - 2 * MINUTE),
      archived(after, 3, NOW),
    );
    expect(unreadIn(store)).toEqual(['after']);
  });

  it('marks as read what was missed before it, though its carbon came first', () => {
    const store = openStore(tempFolder());
    store.apply(live(answer(), NOW));
    store.apply(archived(incoming('missed'), 1, NOW - MINUTE), archived(answer(), 2, NOW));
    expect(unreadIn(store)).toEqual([]);
  });

  it('that is in old history marks an offline message as read', () => {
    const store = openStore(tempFolder());
    const offline = incoming('offline');
    store.apply(live(offline, NOW));
    store.apply(archived(answer(), -1, NOW - MINUTE, true));
    store.apply(archived(offline, -2, NOW - 2 * MINUTE, true));
    expect([unreadIn(store), store.conversations()[0].unread]).toEqual([[], 0]);
  });
});

it('a reply stays below a question that is never archived, when this clock is fast', () => {
  const store = openStore(tempFolder());
  const reply = outgoing('reply', 'r');
  store.apply(live(incoming('question'), NOW + 10 * MINUTE), live(reply, NOW + 11 * MINUTE));
  store.apply(archived({ ...reply, status: 'sent' }, 1, NOW + MINUTE));
  expect(store.bodies()).toEqual(['question', 'reply']);
});

it('a message that is never archived stays between two that the server stamps alike', () => {
  const store = openStore(tempFolder());
  const [first, last] = [incoming('first'), incoming('last')];
  const secret = outgoing('secret', 's', { status: 'sent' });
  store.apply(live(first, NOW + 100), live(secret, NOW + 200), live(last, NOW + 300));
  store.apply(archived(first, 1, NOW), archived(last, 2, NOW));
  expect(store.bodies()).toEqual(['first', 'secret', 'last']);
  store.apply(archived(secret, 3, NOW));
  expect(store.bodies()).toEqual(['first', 'last', 'secret']);
});

describe('when a sender uses one id twice', () => {
  const numbered = (body, stanzaId) => incoming(body, { ids: { id: '1', stanzaId } });
  const correction = () => incoming('fixed', { kind: 'correction', target: '1' });

  it('a correction is for the latest, in whatever order they were fetched', () => {
    const store = openStore(tempFolder());
    store.apply(
      archived(numbered('new', 'b'), -1, NOW, true),
      archived(numbered('old', 'a'), -2, NOW - MINUTE, true),
    );
    store.apply(live(correction(), NOW));
    expect(store.bodies()).toEqual(['old', 'fixed']);
  });

  it('a correction from long ago leaves a new message alone', () => {
    const store = openStore(tempFolder());
    store.apply(archived(correction(), -1, NOW - 1e10, true));
    store.apply(live(numbered('new', 'b'), NOW));
    expect(store.bodies()).toEqual(['new']);
  });
});

it('a retry is one message with its first attempt, though that had no origin id', () => {
  const store = openStore(tempFolder());
  store.apply(outgoing('hello', 'x', { status: 'sent', ids: { id: 'x', stanzaId: 'a' } }));
  store.apply(
    outgoing('hello', 'x', { status: 'sent', ids: { id: 'x', originId: 'x', stanzaId: 'b' } }),
  );
  expect(store.bodies()).toEqual(['hello']);
});
