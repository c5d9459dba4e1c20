/** A long life in little time: bursts of live messages, with a reconnect for each. */
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../../scripts/lib/until.mjs';

const { openEngine } = createRequire(import.meta.url)('../../../dist/engine.js');
const ROUNDS = 500;

async function megabytes() {
  globalThis.gc();
  await sleep(1000);
  return process.memoryUsage.rss() / 1e6;
}

/** `other` answers "more" with `burst` messages. Gives the process's memory at the end, and after a tenth. */
export async function soak({ jid, storageDir, ...login }, other, burst) {
  const seen = { messages: 0, Online: 0, Resumed: 0 };
  let socket;
  let recent = [];
  function record(line) {
    seen[line.split(' ')[0]]++;
    recent = [...recent.slice(-19), line];
  }
  const account = await openEngine({
    address: jid,
    storageDir,
    log: { info: record, warn: record },
    onNotice: () => undefined,
    network: { connect: (host, port) => (socket = connect(port, host)) },
    backoff: () => 0,
  });
  account.subscribe(({ added = [] }) => {
    seen.messages += added.filter(({ direction }) => direction === 'in').length;
  });
  await account.unlock();
  await account.connect(login);

  const reach = (count) =>
    until(
      () => seen.messages >= count,
      () => `${count} messages, with ${seen.messages} stored.\n${recent.join('\n')}`,
      // A stream that Prosody resumes but no longer reads takes a deadline to give up.
      90_000,
    );
  let early;
  for (let round = 0; round < ROUNDS; round++) {
    await account.send(other, 'more');
    if (round % 2 === 0) {
      await reach(round * burst + 1);
      const streams = seen.Online + seen.Resumed;
      socket.destroy();
      await until(() => seen.Online + seen.Resumed > streams, 'a resumed stream');
      await reach((round + 1) * burst);
    } else {
      await reach((round + 1) * burst);
      await account.disconnect();
      await account.connect(login);
    }
    if (round + 1 === ROUNDS / 10) early = await megabytes();
  }
  if (seen.messages !== ROUNDS * burst) throw new Error(`${seen.messages} messages were stored.`);
  return [await megabytes(), early];
}
