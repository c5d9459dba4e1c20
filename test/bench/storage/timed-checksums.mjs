/**
 * A build of the library with a clock around each use of a checksum or of parity. Two builds would
 * differ by less than two runs of one do.
 */
import { copyFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { setEnvironmentData } from 'node:worker_threads';

const TIMED = {
  'checksums.ts': ['trailerFor', 'verify', 'matchesSum'],
  'journal.ts': ['checksum'],
  'paged-file.ts': ['readStamp'],
};

const CLOCK = `
  import { getEnvironmentData } from 'node:worker_threads';
  const total = getEnvironmentData('checksumMs');
  const timed = (work) => (...args) => {
    const start = performance.now();
    const result = work(...args);
    total[0] += performance.now() - start;
    return result;
  };`;

export async function buildTimed(folder) {
  const { build } = await import('esbuild');
  const setup = ({ onLoad }) =>
    onLoad({ filter: /src[\\/]archive[\\/]/ }, ({ path }) => {
      const wraps = TIMED[basename(path)]?.map((name) => `${name} = timed(${name});`);
      const contents = wraps && [readFileSync(path, 'utf8'), CLOCK, ...wraps].join('\n');
      return contents && { contents, loader: 'ts' };
    });
  await build({
    entryPoints: { core: 'src/core.ts', 'archive-worker': 'src/archive/worker.ts' },
    outdir: folder,
    bundle: true,
    platform: 'node',
    external: ['bufferutil', 'utf-8-validate'],
    plugins: [{ name: 'timed-checksums', setup }],
  });
  copyFileSync('dist/sql-wasm.wasm', join(folder, 'sql-wasm.wasm'));
  return folder;
}

/** For a probe: the library in `timedBuild`, or else the real one, and the time on that clock. */
export function loadLibrary(timedBuild) {
  const total = new Float64Array(new SharedArrayBuffer(8));
  setEnvironmentData('checksumMs', total);
  const library = createRequire(import.meta.url)(`${timedBuild ?? '../../../dist'}/core.js`);
  return { ...library, checksumMs: () => total[0] };
}
