/** Usage: generate STORAGE_DIR COUNT CONVERSATIONS. Writes a seeded archive for me@localhost, with its maintenance done. */
import { accountFolder } from '../../../src/account/folder';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';
import { message } from './corpus';

const [storageDir, count, conversations] = [process.argv[2], ...process.argv.slice(3).map(Number)];

void loadSqlite().then((sqlite) => {
  const disk = new Disk(accountFolder(storageDir, 'me@localhost'));
  const store = new Store({ sqlite, disk, onDamage: console.error });
  let storing = 0;
  for (let done = 0; done < count; done += 200) {
    const batch = Array.from({ length: Math.min(200, count - done) }, (_, at) =>
      message(done + at, conversations),
    );
    const start = performance.now();
    store.commit([batch]);
    if (store.checkpointDue || done + 200 >= count) store.checkpoint();
    storing += performance.now() - start;
  }
  store.close();
  const restarted = new Store({ sqlite, disk, onDamage: console.error });
  while (restarted.maintain());
  restarted.close();
  console.log(JSON.stringify(storing));
});
