import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it, onTestFailed, onTestFinished } from 'vitest';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { tempFolder } from '../../support/folders';
import { handOver, row } from '../figures.mjs';
import { sentence } from '../storage/corpus';
import { benchServer, PASSWORD, probe } from './servers';

const BURST = 400;
const BEN = 'ben@localhost';

it('measures memory over a long life', { timeout: 1_800_000 }, async () => {
  // Prosody's archive would take most of the time. It must keep a whole burst while the link is down.
  const config = `smacks_max_queue_size = ${4 * BURST}`;
  const server = await benchServer({ without: ['mam'], config });
  await server.register('ben', PASSWORD);
  const texts = join(tempFolder(), 'texts');
  writeFileSync(texts, Array.from({ length: 20_000 }, sentence).join('\n'));
  const options = {
    server: server.urls.starttls,
    jid: BEN,
    password: PASSWORD,
    texts,
    burst: BURST,
  };
  const ben = startProcess(
    process.execPath,
    ['test/bench/server/chatterbox.mjs', JSON.stringify(options)],
    {
      env: { NODE_EXTRA_CA_CERTS: server.caFile },
    },
  );
  onTestFinished(() => ben.kill());
  onTestFailed(() => console.error(`The sender said:\n${ben.output()}`));
  await ben.until(() => ben.output().includes('ready'), 'the sender');

  const pairs = [];
  for (const name of ['ana', 'cat', 'dan']) {
    await server.register(name, PASSWORD);
    pairs.push(
      await probe('soak', server, { jid: `${name}@localhost`, other: BEN, count: BURST })(),
    );
  }
  handOver(
    row('Memory after 200,000 live messages and 500 reconnects, to a tenth', pairs, 'MB', 1.2),
  );
});
