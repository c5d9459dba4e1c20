/** Changes whose message has not come: each sender's share is its own. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { LIMITS } from '../../../../src/model/limits';
import { tempFolder } from '../../../support/folders';
import { BEN, correction, incoming, openStore, sqlite } from '../../../support/storage/store';

const ROOM = 'team@rooms.example.org';
const LARGE = 'x'.repeat(200_000);
const from = (conversation) => ({ conversation });
const inRoom = (nick) => ({
  conversation: ROOM,
  from: `${ROOM}/${nick}`,
  type: 'groupchat',
  inRoom: { occupant: `${ROOM}/${nick}`, author: `id ${nick}` },
});

function waitingBytes(store, folder) {
  store.checkpoint();
  const db = new sqlite.Database(readFileSync(join(folder, 'account.sqlite')));
  return [db.exec('SELECT sum(length(json)) FROM waiting')[0].values[0][0], db.close()][0];
}

it.each([
  [
    'a stranger',
    "a room's",
    () => from('eve@example.org'),
    inRoom('ben'),
    LIMITS.strangers.waitingBytes,
  ],
  [
    'many strangers',
    "a room's",
    (n) => from(`eve${n}@example.org`),
    inRoom('ben'),
    LIMITS.strangers.waitingBytes,
  ],
  [
    'a stranger',
    "another stranger's",
    () => from('eve@example.org'),
    from(BEN),
    LIMITS.strangers.waitingBytes,
  ],
  [
    'someone in a room',
    "another occupant's",
    () => inRoom('eve'),
    inRoom('ben'),
    LIMITS.waitingBytes,
  ],
  ['many in a room', "a stranger's", (n) => inRoom(`eve${n}`), from(BEN), LIMITS.waitingBytes],
])('large edits of nothing by %s leave %s waiting edit alone', (_, __, flooder, victim, limit) => {
  const folder = tempFolder();
  const store = openStore(folder);
  store.apply(correction('m', 'do NOT deploy', victim));
  for (let n = 0; n < 30; n++) store.apply(correction('none', LARGE, flooder(n)));
  expect(waitingBytes(store, folder)).toBeLessThan(limit + 64 * 1024);
  store.apply(incoming('deploy at 5', { ...victim, ids: { id: 'm' } }));
  expect(store.bodies(victim.conversation)).toEqual(['do NOT deploy']);
});
