import { expect, it } from 'vitest';
import { tempFolder } from '../../../support/folders';
import { BEN, openStore, outgoing } from '../../../support/storage/store';

const ROOM = 'team@rooms.example.org';

it('a first piece that is only spaces does not take the place of the message', () => {
  const store = openStore(tempFolder());
  const inRoom = { conversation: ROOM, type: 'groupchat' };
  const echo = (body) =>
    outgoing(body, 'm', { ...inRoom, status: 'sent', inRoom: { occupant: `${ROOM}/ana` } });
  store.apply(outgoing('  \nreturn 1', 'm', inRoom), echo('  '), echo('return 1'));
  expect(store.all(ROOM)).toMatchObject([{ body: '  \nreturn 1', status: 'sent' }]);
});

it('a message that bounced stays failed when its copy is fetched again under a higher number', () => {
  const store = openStore(tempFolder());
  const copy = (stanzaId, seq) =>
    outgoing('hello', 'm', {
      status: 'sent',
      ids: { id: 'm', originId: 'm', stanzaId },
      place: { at: 5, seq },
    });
  const bounce = { kind: 'status', conversation: BEN, target: 'm', status: 'failed' };
  store.apply(outgoing('hello', 'm'), bounce, copy('first', 1), copy('first', 2));
  expect(store.all()).toMatchObject([{ status: 'failed' }]);
  store.apply(copy('retry', 3));
  expect(store.all()).toMatchObject([{ status: 'sent' }]);
});
