/** Profanity, a terminal client whose OMEMO is libsignal's, typed at through tmux. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { NEEDS } from '../../../scripts/lib/needs.mjs';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { until } from '../../../scripts/lib/until.mjs';
import { newName } from '../account';
import { writeFiles } from '../workspace';

const READ = `import json, sqlite3, sys
db = sqlite3.connect(f'file:{sys.argv[1]}?mode=ro', uri=True, timeout=5)
print(json.dumps(list(db.execute('SELECT encryption, message FROM ChatLogs ORDER BY id'))))`;

/** By name, since Profanity also makes a session with its own device, and that may come first. */
const sessionWith = (jid) => new RegExp(`session with ${jid} device \\d+`);

export async function startProfanity(server) {
  const name = newName('pro');
  const jid = `${name}@${server.domain}`;
  await server.register(name, 'secret');
  const { dir, remove } = makeScratch('profanity');
  const data = join(dir, 'data/profanity');
  writeFiles(dir, {
    'data/profanity/accounts': `[${jid}]\nenabled=true\njid=${jid}\npassword=secret\nserver=127.0.0.1\nport=${server.port}\nresource=profanity\nmuc.nick=pro\n`,
    'config/profanity/profrc': `[ui]\nvercheck=false\n[connection]\ntls.certpath=${dir}/ca\n[logging]\nrotate=false\n[omemo]\nlog=on\ntrustmode=blind\n`,
  });
  const hash = execFileSync('openssl', [
    'x509',
    '-hash',
    '-noout',
    '-in',
    server.caFile,
  ]).toString();
  mkdirSync(join(dir, 'ca'));
  copyFileSync(server.caFile, join(dir, 'ca', `${hash.trim()}.0`));

  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    LC_ALL: 'C.UTF-8',
    XDG_CONFIG_HOME: `${dir}/config`,
    XDG_DATA_HOME: `${dir}/data`,
  };
  const socket = ['-f', '/dev/null', '-S', join(dir, 'tmux')];
  const terminal = startProcess('tmux', [...socket, '-D'], { env });
  const tmux = (...args) => execFileSync('tmux', [...socket, '-N', ...args], { env }).toString();
  onTestFinished(async () => {
    tmux('kill-server');
    await terminal.kill();
    await remove();
  });
  await terminal.until(() => existsSync(join(dir, 'tmux')), 'tmux to start');
  tmux('new-session', '-d', '-x', '200', '-y', '100', 'profanity', '-a', jid, '-l', 'DEBUG');

  const file = join(data, 'logs/profanity.log');
  const log = () => (existsSync(file) ? readFileSync(file, 'utf8') : '');
  const screen = () => tmux('capture-pane', '-p');
  const logged = (pattern, from = 0) =>
    until(() => pattern.test(log().slice(from)), `Profanity to log ${pattern}`).catch((error) => {
      throw new Error(`${error.message}\n${screen().trim()}\n${log().slice(-2000)}`);
    });
  /** Types a line, and waits until the log shows what comes of it. */
  async function type(line, outcome) {
    const from = log().length;
    tmux('send-keys', '-l', '--', `${line}\r`);
    await logged(outcome, from);
  }

  await logged(/connection_features_received/);
  await type('/omemo gen', /bundle published successfully/);
  // It never creates a missing device list, but adds itself to an empty one.
  await logged(/can't get OMEMO device list|Setting device list for/);
  if (log().includes("can't get OMEMO device list")) await type('/omemo clear_device_list', /SENT/);
  await logged(/RECV.*<device id=/);

  return {
    jid,
    type,
    logged,
    screen,
    /** It refuses OMEMO in a room until it has the answer to its own question about the room. */
    join: (room) => type(`/join ${room}`, /Received disco#info response for room/),
    encryptTo: (friend) => type(`/omemo start ${friend}`, sessionWith(friend)),
    encryptRoomWith: (friend) => type('/omemo start', sessionWith(friend)),
    say: (text) => type(text, /SENT: <message.*<payload>/),
    /** The encrypted messages that it has sent and read. */
    secrets() {
      const database = join(data, 'database', readdirSync(join(data, 'database'))[0], 'chatlog.db');
      const rows = JSON.parse(
        execFileSync(NEEDS.slixmpp.find(), ['-c', READ, database]).toString(),
      );
      return rows.filter(([encryption]) => encryption === 'omemo').map(([, body]) => body);
    },
  };
}
