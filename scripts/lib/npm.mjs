import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './paths.mjs';
import { run } from './processes.mjs';

/**
 * @param {string} cwd
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
export async function npm(cwd, args, env) {
  const attempt = (minutes) =>
    run('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], {
      cwd,
      env: { ...process.env, ...env },
      shell: process.platform === 'win32',
      timeout: minutes * 60_000,
      killSignal: 'SIGKILL',
    });
  try {
    return await attempt(3);
  } catch {
    // npm can hang for good. What it had downloaded is in its cache.
    console.log(`npm ${args[0]} failed or is slow; trying once more, for up to 20 minutes…`);
    return attempt(20);
  }
}

/** Whether node_modules holds what the lock file names, by npm's record of its last install. */
export function dependenciesAreCurrent(root = ROOT) {
  const record = join(root, 'node_modules/.package-lock.json');
  if (!existsSync(record)) return false;
  const packages = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const installed = packages(record);
  return Object.entries(packages(join(root, 'package-lock.json'))).every(([path, wanted]) =>
    path in installed ? installed[path].version === wanted.version : path === '' || wanted.optional,
  );
}

export async function installDependencies() {
  if (dependenciesAreCurrent()) return;
  console.log('Installing the npm packages…');
  // No package needs its install script, and `prepare` would build what the caller builds next.
  await npm(ROOT, ['ci', '--include=dev', '--ignore-scripts']);
}

/** Writes dist/, but leaves a current one alone: another run may be reading it. */
export async function buildUnlessCurrent() {
  const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.ctimeMs ?? 0;
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).map((name) => `src/${name}`);
  const inputs = ['src', ...sources, 'scripts/build.mjs', 'package-lock.json'];
  // A build removes this file first, and writes it last.
  const builtAt = changedAt('dist/types/core.d.ts');
  if (inputs.every((path) => changedAt(path) < builtAt)) return;
  console.log('Building dist/…');
  await run(process.execPath, ['scripts/build.mjs'], { cwd: ROOT });
}

/** Writes dist/ and natter.vsix. */
export async function packageExtension() {
  console.log('Building natter.vsix…');
  await run(process.execPath, ['scripts/package.mjs'], { cwd: ROOT });
}
