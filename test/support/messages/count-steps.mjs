// Usage: count-steps.mjs BUNDLE < units.json. Prints, for each unit, how many blocks of code V8 runs to parse
// it at two sizes. Unlike time, that is the same in every run.
import { readFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { createRequire } from 'node:module';

const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
const { parseText } = createRequire(import.meta.url)(process.argv[2]);

async function steps(unit, times) {
  await session.post('Profiler.takePreciseCoverage');
  parseText(unit.repeat(times));
  const { result } = await session.post('Profiler.takePreciseCoverage');
  return result
    .filter(({ url }) => url.endsWith('parser.cjs'))
    .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
    .reduce((sum, { count }) => sum + count, 0);
}

const counts = [];
for (const unit of JSON.parse(readFileSync(0, 'utf8'))) {
  // An even number at both sizes, since markers come in pairs.
  const times = 2 * Math.ceil(1000 / unit.length);
  counts.push([unit, await steps(unit, times), await steps(unit, 10 * times)]);
}
console.log(JSON.stringify(counts));
