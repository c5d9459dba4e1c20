import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { fillArchive } from '../../support/servers/server-archive';
import { startProsody } from '../../support/servers/servers';
import { sentence, zipf } from '../storage/corpus';

export const PASSWORD = 'secret';
const CONTACTS = Array.from({ length: 997 }, () => `contact${zipf(50)}@localhost`);

/** A Prosody that lasts as long as the measurement. */
export async function benchServer(options) {
  const unlimited = 'At 10 kB/s every client would have the same figure, that of the rate limit.';
  const server = await startProsody({ unlimited, ...options });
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

/** One of online-probe.mjs's measurements, on an empty storage folder. */
export const probe = (name, server, user) => async () => {
  const { dir, remove } = makeScratch('probe');
  const options = {
    password: PASSWORD,
    server: server.urls.starttls,
    trustedCertificates: [server.caFile],
    storageDir: dir,
    ...user,
  };
  try {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--expose-gc', 'test/bench/server/online-probe.mjs', name, JSON.stringify(options)],
      { env: { ...process.env, NODE_EXTRA_CA_CERTS: server.caFile }, timeout: 600_000 },
    );
    return JSON.parse(stdout);
  } finally {
    await remove();
  }
};
