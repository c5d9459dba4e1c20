import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { onTestFinished } from 'vitest';
import { LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import { packFolder } from '../../support/editor/companion';
import { status } from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { tempFolder } from '../../support/folders';
import { GENERATOR } from '../storage/archive.mjs';

/** Real VS Code with Natter and the companion, whose `CALLS` are reached through `call`. */
export async function benchEditor(settings = {}, prepare = undefined) {
  const cwd = tempFolder();
  cpSync('test/bench/editor/companion/package.json', join(cwd, 'package.json'));
  buildSync({
    entryPoints: ['test/bench/editor/companion/extension.mjs'],
    outfile: join(cwd, 'extension.js'),
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });
  const port = (process.env.NATTER_BENCH_PORT = String(await reservePort()));
  const editor = await startWorkbench({
    isStock: true,
    settings,
    prepare,
    others: [await packFolder(cwd)],
  });
  onTestFinished(() => editor.dispose());
  const call = async (...args) =>
    (
      await fetch(`http://${LOOPBACK}:${port}`, { method: 'POST', body: JSON.stringify(args) })
    ).json();
  return { editor, call };
}

/** Gives the editor an account that is offline, with a seeded archive. `layout` is for the generator. */
export async function seed(editor, ...layout) {
  const folder = editor.globalStorageDir;
  mkdirSync(folder, { recursive: true });
  execFileSync(process.execPath, [GENERATOR, folder, ...layout.map(String)]);
  const accounts = { version: 1, accounts: [{ address: 'me@localhost' }] };
  writeFileSync(join(folder, 'accounts.json'), JSON.stringify(accounts));
  await editor.reload();
  await status(editor.page, 'Offline');
}
