// The built engine in a process of its own, so that a fault run can kill it.
import { appendFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { engine = '../../../dist/engine.js', ...options } = JSON.parse(process.argv[2]);
const { address, storageDir, login, traceFile, haste } = options;
const { openEngine } = createRequire(import.meta.url)(engine);

/** Written at once, so that a kill loses none of it. */
const trace = (kind, line) =>
  traceFile && appendFileSync(traceFile, `${new Date().toISOString()} ${kind} ${line}\n`);
const say = (line) => (trace('log', line), process.send({ line }));

const account = await openEngine({
  address,
  storageDir,
  log: { info: say, warn: say, stanza: (line) => trace('stanza', line) },
  onNotice: (notice) => process.send({ notice }),
  ...(haste && { deadlineMs: haste.deadlineMs, backoff: () => haste.backoffMs }),
});
await account.unlock();
account.connect(login, true).catch(() => undefined);

process.on('disconnect', () => process.exit());
process.on('message', async ({ id, name, args }) => {
  try {
    process.send({ id, result: await account[name](...args) });
  } catch (error) {
    const rejection = `${name}() was rejected: ${error.message}`;
    trace('log', rejection);
    process.send({ id, rejection });
  }
});
process.send({ id: 0 });
