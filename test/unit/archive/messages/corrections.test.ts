import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../../../src/model/limits';
import { tempFolder } from '../../../support/folders';
import {
  correction,
  incoming,
  longBodies,
  openStore,
  outgoing,
} from '../../../support/storage/store';

describe('a correction', () => {
  it('that comes before its message waits, across a restart, without effect', () => {
    const folder = tempFolder();
    expect(openStore(folder).apply(correction('m', 'right'))).toMatchObject({
      added: [],
      conversations: [],
    });
    const { added } = openStore(folder).apply(incoming('wrong', { ids: { id: 'm' } }));
    expect(added).toMatchObject([{ body: 'right', edited: true }]);
  });

  it('reaches a message in a closed segment, and can itself be referred to', () => {
    const folder = tempFolder();
    const store = openStore(folder);
    store.apply(incoming('first', { ids: { id: 'm' } }));
    for (const body of longBodies(30)) store.apply(incoming(body));
    const second = correction('m', 'second', { ids: { id: 'c', stanzaId: 's' } });
    store.apply(second, second);

    const reopened = openStore(folder);
    reopened.apply(second, correction('c', 'third'));
    expect(reopened.versions(reopened.all()[0].id).map(({ body }) => body)).toEqual([
      'first',
      'second',
      'third',
    ]);
    expect(['first', 'third'].map((word) => reopened.search(word, 9).length)).toEqual([0, 1]);
  });

  it('from the archive passes over a later message that has the same id', () => {
    const store = openStore(tempFolder());
    const at = (seq) => ({ place: { at: seq, seq } });
    store.apply(incoming('later', { ids: { id: '1', stanzaId: 'c' }, ...at(3) }));
    store.apply(correction('1', 'fixed', at(2)));
    store.apply(incoming('earlier', { ids: { id: '1', stanzaId: 'a' }, ...at(1) }));
    expect(store.bodies()).toEqual(['fixed', 'later']);
  });

  it('of our own waits in the outbox behind its message', () => {
    const folder = tempFolder();
    openStore(folder).apply(
      outgoing('helo', 'a'),
      outgoing('hello', 'b', { kind: 'correction', target: 'a' }),
    );
    expect(openStore(folder).outbox()).toMatchObject([
      { wireId: 'a', body: 'helo' },
      { wireId: 'b', body: 'hello', replaces: 'a' },
    ]);
  });

  it('waits in bounded space, where the oldest give way', () => {
    const folder = tempFolder();
    const store = openStore(folder);
    for (let n = 0; n < 60; n++) store.apply(correction(`m${n}`, 'x'.repeat(200_000)));
    store.checkpoint();
    expect(statSync(join(folder, 'account.sqlite')).size).toBeLessThan(LIMITS.waitingBytes * 1.2);
    store.apply(incoming('a', { ids: { id: 'm0' } }), incoming('b', { ids: { id: 'm59' } }));
    expect(store.all().map(({ edited }) => edited)).toEqual([false, true]);
  });
});
