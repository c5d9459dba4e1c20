// The built engine in a process of its own, so that a fault run can kill it.
import { createRequire } from 'node:module';

const { openEngine } = createRequire(import.meta.url)('../../dist/engine.js');
const { address, storageDir, login } = JSON.parse(process.argv[2]);
const say = (line) => process.send({ line });

const account = await openEngine({
  address,
  storageDir,
  log: { info: say, warn: say },
  onNotice: (notice) => process.send({ notice }),
  // Shorter than a user's, so that hundreds of faults fit into minutes.
  deadlineMs: 1500,
  backoff: () => 50,
});
await account.unlock();
account.connect(login, true).catch(() => undefined);

process.on('disconnect', () => process.exit());
process.on('message', async ({ id, name, args }) =>
  process.send({ id, result: await account[name](...args) }),
);
process.send({ id: 0 });
