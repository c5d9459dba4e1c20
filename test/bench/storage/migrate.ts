/** Usage: migrate STORAGE_DIR. Does all of the worker's maintenance at once, and prints each step's time. */
import { accountFolder } from '../../../src/account/folder';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';

function onDamage(notice) {
  throw new Error(notice);
}

void loadSqlite().then((sqlite) => {
  const disk = new Disk(accountFolder(process.argv[2], 'me@localhost'));
  const store = new Store({ sqlite, disk, onDamage });
  const steps = [];
  for (let start = performance.now(); store.maintain(); start = performance.now())
    steps.push(performance.now() - start);
  store.close();
  console.log(JSON.stringify(steps));
});
