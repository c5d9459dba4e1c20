import { execFile } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { fillArchive } from '../support/server-archive';
import { startProsody } from '../support/servers';
import { sentence, zipf } from './corpus';

export const PASSWORD = 'secret';
const CONTACTS = Array.from({ length: 997 }, () => `contact${zipf(50)}@localhost`);

/** A Prosody that lasts as long as the measurement. */
export async function benchServer(options) {
  const server = await startProsody(options);
  onTestFinished(() => server.dispose());
  return server;
}

/** Makes a user with history in 50 conversations. Message n starts with "n<n> "; `other` has the newest. */
export async function userWith(server, name, count) {
  const jid = `${name}@localhost`;
  await server.register(name, PASSWORD);
  const content = (n, id) =>
    `<body>n${n} ${sentence()}</body><origin-id xmlns='urn:xmpp:sid:0' id='${id}'/>`;
  fillArchive(server, jid, CONTACTS, count, content);
  return { jid, count, other: CONTACTS[(count - 1) % CONTACTS.length] };
}

/** Runs a script on an empty storage folder. Gives what it prints, and the size of what it left there. */
export async function runProbe(script, server, user) {
  const { dir, remove } = makeScratch('probe');
  const options = {
    ...user,
    password: PASSWORD,
    server: server.urls.starttls,
    trustedCertificates: [server.caFile],
    storageDir: dir,
  };
  try {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [...script, JSON.stringify(options)],
      { env: { ...process.env, NODE_EXTRA_CA_CERTS: server.caFile } },
    );
    const files = readdirSync(dir, { recursive: true }).map((file) => statSync(join(dir, file)));
    const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
    return [JSON.parse(stdout), bytes];
  } finally {
    await remove();
  }
}

/** One of online-probe.mjs's measurements. */
export const probe = (name, server, user) => async () =>
  (await runProbe(['test/bench/online-probe.mjs', name], server, user))[0];
