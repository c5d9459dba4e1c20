/** Usage: edits FOLDER. Prints pairs of the CPU time that 2,000 and 200 edits of one message take to store. */
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';

const BEN = 'ben@localhost';

const version = (n) => ({
  ...(n === 0 ? { kind: 'message', from: BEN, type: 'chat' } : { kind: 'correction', target: '0' }),
  conversation: BEN,
  direction: 'in',
  ids: { id: `${n}`, stanzaId: `stanza-${n}` },
  body: `Build ${n} is running`,
  sentAt: Date.UTC(2024, 0, 1) + n * 1000,
  arrivedAt: Date.UTC(2024, 0, 1) + n * 1000,
  status: 'delivered',
});

function cpuMs(sqlite, count) {
  const disk = new Disk(mkdtempSync(join(process.argv[2], 'edits-')));
  const store = new Store({ sqlite, disk, onDamage: console.error });
  store.commit([[version(0)]]);
  const before = process.cpuUsage();
  for (let n = 1; n <= count; n++) store.commit([[version(n)]]);
  const { user, system } = process.cpuUsage(before);
  const [{ id }] = store.history(BEN, { limit: 1 });
  if (store.versions(id).length !== count + 1) throw new Error('Some edits were not stored.');
  store.close();
  return (user + system) / 1000;
}

void loadSqlite().then((sqlite) => {
  const pairs = Array.from({ length: 8 }, () => [cpuMs(sqlite, 2000), cpuMs(sqlite, 200)]);
  // The first warms up the compiler.
  console.log(JSON.stringify(pairs.slice(1)));
});
