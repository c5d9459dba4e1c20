/** Usage: opening conversation|thread|inbox STORAGE_DIR. Times what a pane reads to open, in a team's archive. */
import { accountFolder } from '../../../src/account/folder';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';
import { ROOM } from './corpus';

const [name, storageDir] = process.argv.slice(2);
/** The archive's first message begins its oldest thread. */
const OLDEST_ROOT = '1000001';

void loadSqlite().then((sqlite) => {
  const disk = new Disk(accountFolder(storageDir, 'me@localhost'));
  const store = new Store({ sqlite, disk, onDamage: console.error });
  const around = (middle, which) =>
    [{ before: middle?.id }, ...(middle ? [{ after: middle.id }] : [])].flatMap((side) =>
      store.history(ROOM, { ...side, ...which, limit: 50 }),
    );
  const READS = {
    conversation: () => around(store.firstUnread(ROOM, { isFolded: false }), { skipFolded: true }),
    thread: (thread) => around(store.firstUnread(ROOM, { thread }), { thread }),
    inbox: () => store.inbox({ rooms: [ROOM], muted: [], limit: 50 }),
  };
  store.conversations();
  const start = performance.now();
  const { length } = READS[name](OLDEST_ROOT);
  console.log(performance.now() - start);
  if (length < 50) throw new Error(`Only ${length} were read.`);
  store.close();
});
