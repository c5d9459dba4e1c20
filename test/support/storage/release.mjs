/** The code of Natter 0.1.0, from Git's history. It writes format 1. */
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

const COMMIT = '7b79d3d41e4e5e482cc6da73c3d373eedc83ca21';

/** A shallow clone or a tarball lacks it. */
export const hasRelease = () => spawnSync('git', ['cat-file', '-e', COMMIT]).status === 0;

/** Builds its library and the benchmark's generator of archives into an empty folder. */
export function buildRelease(folder) {
  const tar = join(folder, 'release.tar');
  execFileSync('git', ['archive', '-o', tar, COMMIT, 'src', 'test/bench']);
  execFileSync('tar', ['-xf', 'release.tar'], { cwd: folder });
  buildSync({
    absWorkingDir: folder,
    entryPoints: {
      core: 'src/core.ts',
      'archive-worker': 'src/archive/worker.ts',
      'saved-accounts': 'src/windows/saved-accounts.ts',
      generate: 'test/bench/generate.ts',
    },
    outdir: '.',
    bundle: true,
    platform: 'node',
    nodePaths: [resolve('node_modules')],
    external: ['bufferutil', 'utf-8-validate'],
    logLevel: 'error',
  });
  copyFileSync('node_modules/sql.js/dist/sql-wasm.wasm', join(folder, 'sql-wasm.wasm'));
  return folder;
}
