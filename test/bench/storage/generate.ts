/**
 * Usage: generate STORAGE_DIR COUNT CONVERSATIONS [team]. Writes a seeded archive for me@localhost, with its
 * maintenance done. A team's has a room with threads, and unread messages.
 */
import { accountFolder } from '../../../src/account/folder';
import { Disk } from '../../../src/archive/storage/disk';
import { loadSqlite } from '../../../src/archive/storage/sqlite';
import { Store } from '../../../src/archive/store';
import { message, ROOM, teamMessage } from './corpus';

const [storageDir, count, conversations] = [process.argv[2], ...process.argv.slice(3).map(Number)];
const isTeam = process.argv[5] === 'team';

void loadSqlite().then((sqlite) => {
  const disk = new Disk(accountFolder(storageDir, 'me@localhost'));
  const store = new Store({ sqlite, disk, onDamage: console.error });
  const values = { [`room ${ROOM}`]: { address: ROOM, nick: 'me', isWanted: true } };
  if (isTeam) store.commit([[{ kind: 'memory', values }]]);
  let storing = 0;
  for (let done = 0; done < count; done += 200) {
    const batch = Array.from({ length: Math.min(200, count - done) }, (_, at) =>
      (isTeam ? teamMessage : message)(done + at, conversations, count),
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
