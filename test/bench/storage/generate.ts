/** Usage: generate STORAGE_DIR COUNT CONVERSATIONS. Writes a seeded archive for me@localhost. */
import { accountFolder } from '../../../src/account/folder';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';
import { random, sentence, uuid } from './corpus';

const [storageDir, count, conversations] = [process.argv[2], ...process.argv.slice(3).map(Number)];

function message(index) {
  const conversation = `contact${index % conversations}@localhost`;
  const incoming = random() < 0.6;
  const body = sentence();
  const id = uuid();
  const time = Date.UTC(2024, 0, 1) + index * 60_000;
  return {
    kind: 'message',
    conversation,
    from: incoming ? conversation : 'me@localhost',
    direction: incoming ? 'in' : 'out',
    type: 'chat',
    ids: { id, originId: id, stanzaId: uuid() },
    body,
    sentAt: time,
    arrivedAt: time,
    status: 'delivered',
    place: { at: time, seq: index },
    old: true,
  };
}

void loadSqlite().then((sqlite) => {
  const disk = new Disk(accountFolder(storageDir, 'me@localhost'));
  const store = new Store({ sqlite, disk, onDamage: console.error });
  let storing = 0;
  for (let done = 0; done < count; done += 200) {
    const batch = Array.from({ length: Math.min(200, count - done) }, (_, at) =>
      message(done + at),
    );
    const start = performance.now();
    store.commit([batch]);
    if (store.checkpointDue || done + 200 >= count) store.checkpoint();
    storing += performance.now() - start;
  }
  store.close();
  console.log(JSON.stringify(storing));
});
