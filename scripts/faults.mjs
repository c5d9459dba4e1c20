// `[NATTER_SEED=N] [NATTER_ROUNDS=N] npm run faults [-- vitest's arguments]`: the long runs of faults
// on links and on disk.
import { runOnStockServers } from './lib/servers/stock-run.mjs';

await runOnStockServers('test/faults');
