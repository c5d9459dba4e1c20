import { describe, expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import { BEN, openStore, outgoing } from '../../../support/storage/store';

const own = { conversation: BEN, direction: 'out', target: 'm' };
const retraction = (wireId) => ({ ...own, kind: 'retraction', wireId, retracted: {} });
let at = 0;
const reactions = (wireId, ...emojis) => ({
  ...own,
  kind: 'reactions',
  from: 'ana@example.org',
  wireId,
  ids: [wireId],
  emojis,
  at: ++at,
});
const bounce = (target) => ({
  kind: 'status',
  conversation: BEN,
  target,
  status: 'failed',
  failure: 'No.',
});

function withMessage(folder = tempFolder()) {
  const store = openStore(folder);
  store.apply(outgoing('first', 'm', { status: 'sent' }));
  return store;
}

describe('a deletion that bounces', () => {
  it('gives back the text, its edits and its place in the search, and a copy does not delete it again', () => {
    const store = withMessage();
    store.apply(outgoing('second', 'c', { kind: 'correction', target: 'm', status: 'sent' }));
    store.apply(retraction('r'));
    expect(store.search('second', 9)).toEqual([]);
    store.apply(bounce('r'), retraction('r'));
    const [message] = store.all();
    expect(message).toMatchObject({ body: 'second', status: 'sent' });
    expect([message.retracted, message.refusal]).toEqual([
      undefined,
      { of: 'retraction', reason: 'No.' },
    ]);
    expect(store.versions(message.id).map(({ body }) => body)).toEqual(['first', 'second']);
    expect(store.search('second', 9)).toHaveLength(1);
  });

  it('is not applied when history brings the bounce first', () => {
    const store = withMessage();
    store.apply(bounce('r'), retraction('r'));
    expect(store.all()).toMatchObject([{ body: 'first', refusal: { of: 'retraction' } }]);
  });

  it('after a restart has no text to give back, and says that the other side kept it', () => {
    const folder = tempFolder();
    withMessage(folder).apply(retraction('r'));
    const store = openStore(folder);
    store.apply(bounce('r'));
    expect(store.all()).toMatchObject([{ body: '', retracted: {}, refusal: { reason: 'No.' } }]);
  });

  it('can be asked for again', () => {
    const store = withMessage();
    store.apply(retraction('r'), bounce('r'), retraction('again'));
    expect(store.all()).toMatchObject([{ body: '', retracted: {} }]);
    expect(store.all()[0].refusal).toBeUndefined();
  });
});

it.each([
  [['a'], '🎉👍'],
  [['b'], '👍'],
  [['a', 'b'], ''],
  [['b', 'a'], ''],
])('of two sets of reactions, when %j bounce, "%s" is left', (bounced, left) => {
  const store = withMessage();
  store.apply(reactions('a', '👍'), reactions('b', '👍', '🎉'), ...bounced.map(bounce));
  const emojis = (store.all()[0].reactions ?? []).map(({ emoji }) => emoji);
  expect(emojis.sort().join('')).toBe(left);
});
