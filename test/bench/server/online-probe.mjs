// Usage: online-probe.mjs NAME OPTIONS_AS_JSON. Takes one measurement against a server, in a fresh process.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fdatasyncSync, openSync, readdirSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../figures.mjs';
import { loadLibrary } from '../storage/timed-checksums.mjs';

const name = process.argv[2];
const { count, other, timedBuild, ...options } = JSON.parse(process.argv[3]);

const natter = () => loadLibrary(timedBuild);
const bare = async () => ({
  ...(await import('@xmpp/client')),
  ...(await import('../other-clients/bare-client.mjs')),
});

function stopwatch() {
  const start = performance.now();
  return () => performance.now() - start;
}

function check(isRight) {
  if (!isRight) throw new Error(`The ${name} probe got a wrong result.`);
}

function bytesIn(dir) {
  const files = readdirSync(dir, { recursive: true }).map((file) => statSync(join(dir, file)));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}

/** Resolves once the newest message can be read. */
async function newestIsReadable(account) {
  for (;;) {
    const [newest] = await account.history(other, { limit: 1 });
    if (newest?.body.startsWith(`n${count - 1} `)) return;
    await sleep(2);
  }
}

/** The median time from `send` until a bare client in another process, the same for both, has the message. */
async function deliveries(send) {
  const receiver = fork('test/bench/server/receiver.mjs', [
    JSON.stringify({ ...options, jid: other }),
  ]);
  await once(receiver, 'message');
  const times = [];
  for (let n = 0; n < 300; n++) {
    // A person's messages do not follow each other so closely that they share any work.
    await sleep(10);
    const start = process.hrtime.bigint();
    const [[{ body, at }]] = await Promise.all([once(receiver, 'message'), send(`Note ${n}`)]);
    check(body === `Note ${n}`);
    times.push(Number(BigInt(at) - start) / 1e6);
  }
  receiver.disconnect();
  await once(receiver, 'exit');
  return median(times);
}

const PROBES = {
  soak: async () => (await import('./soak.mjs')).soak(options, other, count),

  async sync() {
    const library = natter();
    const elapsed = stopwatch();
    const account = await library.openAccount(options);
    await account.connect();
    await account.synced();
    const ms = elapsed();
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    const sinceStart = performance.now();
    const checksumMs = library.checksumMs();

    check((await account.search('n0')).length === 1);
    let stored = 0;
    for (const { address } of await account.conversations()) {
      let page = await account.history(address, { limit: 1000 });
      for (
        ;
        page.length > 0;
        page = await account.history(address, { limit: 1000, before: page[0].id })
      ) {
        stored += page.length;
      }
    }
    check(stored === count);
    await account.close();
    const cpuMs = (userCPUTime + systemCPUTime) / 1000;
    const bytes = bytesIn(options.storageDir);
    return { ms, sinceStart, cpuMs, checksumMs, peakKiB: maxRSS, bytes };
  },

  async bareSync() {
    const { bareClient, comeOnline, readArchive } = await bare();
    const elapsed = stopwatch();
    const xmpp = bareClient(options);
    await comeOnline(xmpp);
    check((await readArchive(xmpp)) === count);
    return elapsed();
  },

  async newest() {
    const account = await natter().openAccount(options);
    const elapsed = stopwatch();
    await account.connect();
    await newestIsReadable(account);
    return elapsed();
  },

  async signIn() {
    const account = await natter().openAccount(options);
    const elapsed = stopwatch();
    await account.connect();
    return elapsed();
  },

  async bareSignIn() {
    const xmpp = (await bare()).bareClient(options);
    const elapsed = stopwatch();
    await xmpp.start();
    return elapsed();
  },

  async send() {
    const account = await natter().openAccount(options);
    await account.connect();
    await account.synced();
    return deliveries((body) => account.send(other, body)).finally(() => account.close());
  },

  async bareSend() {
    const { bareClient, comeOnline, xml } = await bare();
    const xmpp = bareClient(options);
    await comeOnline(xmpp);
    const file = openSync(join(options.storageDir, 'sent'), 'a');
    return deliveries((body) => {
      const message = xml('message', { to: other, type: 'chat' }, xml('body', {}, body));
      writeSync(file, message.toString());
      fdatasyncSync(file);
      return xmpp.send(message);
    }).finally(() => xmpp.stop());
  },
};

console.log(JSON.stringify(await PROBES[name]()));
process.exit();
