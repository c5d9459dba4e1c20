/** Writes straight into a running server's archive, which is far quicker than sending. */
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { NEEDS } from '../../../scripts/lib/needs.mjs';

const STORES = {
  Prosody: {
    file: 'prosody.sqlite',
    insert: `INSERT INTO prosodyarchive (host, user, store, key, "when", "with", type, value)
      VALUES ('localhost', :user, 'archive', :key, :micros / 1000000, :other, 'xml', :xml)`,
    read: `SELECT value FROM prosodyarchive WHERE user = ?1 AND store IN ('archive', 'muc_log') AND ?2 NOT NULL ORDER BY sort_id`,
    remove: 'DELETE FROM prosodyarchive WHERE user = :user AND value LIKE :pattern',
  },
  ejabberd: {
    file: 'ejabberd.sqlite',
    insert: `INSERT INTO archive (username, timestamp, peer, bare_peer, xml, kind, nick)
      VALUES (:user, :micros, :other, :other, :xml, 'chat', '')`,
    read: 'SELECT xml FROM archive WHERE username IN (?1, ?2) ORDER BY timestamp',
    remove: 'DELETE FROM archive WHERE username = :user AND xml LIKE :pattern',
  },
};

const SCRIPT = `import json, sqlite3, sys
with sqlite3.connect(sys.argv[1], timeout=20) as db:
    print(db.executemany(sys.argv[2], json.load(sys.stdin)).rowcount)`;

// It takes no lock, which would make the server's own write fail. So it may meet one, and reads again.
const READER = `import json, sqlite3, sys, time
for attempt in range(200):
    try:
        db = sqlite3.connect(f'file:{sys.argv[1]}?immutable=1', uri=True)
        print(json.dumps(list(db.execute(sys.argv[2], sys.argv[3:]))))
        break
    except sqlite3.DatabaseError:
        time.sleep(0.05)`;

let python;

function run(server, statement, rows) {
  const store = STORES[server.name];
  const args = ['-c', SCRIPT, join(server.dir, 'data', store.file), store[statement]];
  const changed = Number(
    execFileSync((python ??= NEEDS.slixmpp.find()), args, { input: JSON.stringify(rows) }),
  );
  if (changed !== rows.length) throw new Error(`${changed} rows changed, not ${rows.length}.`);
}

const numbered = (n) => `<body>${n}</body>`;

/**
 * Message n has the body "n", unless `contentOf` gives its children. They take turns among `others`,
 * seven in each second, until a minute ago.
 */
export function fillArchive(server, jid, others, count, contentOf = numbered) {
  const start = Date.now() - 60_000 - Math.ceil(count / 7) * 1000;
  const rows = Array.from({ length: count }, (_, n) => {
    const other = others[n % others.length];
    const [from, to] = n % 5 < 2 ? [jid, other] : [other, jid];
    const id = randomUUID();
    const xml = `<message xmlns='jabber:client' type='chat' id='${id}' from='${from}/desk' to='${to}'>${contentOf(n, id)}</message>`;
    return {
      user: jid.split('@')[0],
      key: randomUUID(),
      micros: start * 1000 + Math.floor((n * 1e6) / 7),
      other,
      xml,
    };
  });
  run(server, 'insert', rows);
}

/** Removes the user's archived message with this body. */
export function expire(server, jid, body) {
  run(server, 'remove', [{ user: jid.split('@')[0], pattern: `%<body>${body}</body>%` }]);
}

/** The bodies in a user's or a room's archive, in its order, without those of errors. */
export function archivedBodies(server, jid) {
  const store = STORES[server.name];
  const args = [
    '-c',
    READER,
    join(server.dir, 'data', store.file),
    store.read,
    jid.split('@')[0],
    jid,
  ];
  const rows = JSON.parse(
    execFileSync((python ??= NEEDS.slixmpp.find()), args, { maxBuffer: Infinity }),
  );
  return rows.flatMap(([xml]) =>
    /type=.error/.test(xml) ? [] : (/<body>(.*?)</.exec(xml)?.[1] ?? []),
  );
}
