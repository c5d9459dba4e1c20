import { describe, expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import {
  correction,
  incoming,
  openStore,
  outgoing,
  retraction,
} from '../../../support/storage/store';

const searched = (more = {}) => ({
  kind: 'lost-edits',
  startedAt: Number.MAX_SAFE_INTEGER,
  isComplete: true,
  ...more,
});

describe('an edit whose message is not stored', () => {
  it('is shown after a search that began later, and once only', () => {
    const store = openStore(tempFolder());
    const lost = correction('lost', 'at four');
    store.apply(lost, searched({ startedAt: lost.arrivedAt - 1 }));
    expect(store.bodies()).toEqual([]);
    store.apply(searched(), lost, searched());
    expect(store.all()).toMatchObject([{ body: 'at four', unread: true }]);
  });

  it('waits, if it is from old history, until there is no older', () => {
    const store = openStore(tempFolder());
    store.apply(correction('lost', 'at four', { old: true, place: { at: 5, seq: 5 } }));
    store.apply(searched({ isComplete: false }));
    expect(store.bodies()).toEqual([]);
    store.apply(searched());
    expect(store.all()).toMatchObject([{ body: 'at four', unread: false }]);
  });

  it.each(['OLS', 'OSL', 'LOS', 'LSO', 'OLE', 'LOE', 'OEL'])(
    'is unread if it comes live (L) and as old history (O), with a search that began after (S) or before (E): %s',
    (order) => {
      const store = openStore(tempFolder());
      const L = correction('lost', 'at four');
      const O = { ...L, old: true, place: { at: L.sentAt, seq: 5 } };
      const steps = { L, O, S: searched(), E: searched({ startedAt: 0 }) };
      for (const step of order) store.apply(steps[step]);
      expect(store.all()).toMatchObject([{ body: 'at four', unread: true }]);
    },
  );

  it('becomes an edit again when the message comes after all, also across a restart', () => {
    const folder = tempFolder();
    const original = incoming('at three', { ids: { id: 'lost' } });
    const late = correction('lost', 'at four');
    openStore(folder).apply(late, searched());
    const store = openStore(folder);
    store.apply(original, late, searched());
    expect(store.all()).toMatchObject([{ body: 'at four', edited: true }]);
    expect(store.versions(store.all()[0].id).map(({ body }) => body)).toEqual([
      'at three',
      'at four',
    ]);
  });

  it.each([
    ['before', (steps) => [steps[0], steps[2], steps[1]]],
    ['after', (steps) => steps],
  ])('is deleted by a retraction of that message, %s the search', (_, order) => {
    const store = openStore(tempFolder());
    store.apply(...order([correction('lost', 'secret'), searched(), retraction('lost')]));
    expect(store.bodies().join('')).toBe('');
    store.apply(incoming('secert', { ids: { id: 'lost' } }));
    expect(store.all()).toMatchObject([{ body: '', retracted: {} }]);
  });

  it("is not shown when it names the user's own message", () => {
    const store = openStore(tempFolder());
    store.apply(outgoing('mine', 'm'), correction('m', 'theirs'), searched());
    expect(store.bodies()).toEqual(['mine']);
  });
});
