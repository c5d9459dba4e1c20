/** code-server: VS Code's workbench in a browser, with a real Node extension host, from npm alone. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { npm } from '../npm.mjs';
import { CACHE } from '../paths.mjs';
import { isListening, LOOPBACK } from '../ports.mjs';
import { run, startProcess } from '../processes.mjs';
import { makeScratch } from '../scratch.mjs';
import { editorEnvironment, profileArguments } from './profile.mjs';

const VERSION = process.env.NATTER_CODE_SERVER || '4.139.1';
const PLATFORM = `${process.platform}-${process.arch}`;
const NODE_PACKAGE = PLATFORM === 'darwin-arm64' ? `node-bin-${PLATFORM}` : `node-${PLATFORM}`;

const HOME = join(CACHE, `code-server-${VERSION}`);
const NODE_HOME = join(HOME, 'node_modules', NODE_PACKAGE);
const NODE = join(NODE_HOME, 'bin/node');
const PACKAGE = join(HOME, 'node_modules/code-server');
const VSCODE = join(PACKAGE, 'lib/vscode');
const INSTALLED = join(HOME, 'installed');

export const isCodeServerInstalled = () => existsSync(INSTALLED);

/** Installs code-server and the Node that it asks for into .cache/, unless they are there. */
export async function installCodeServer() {
  if (isCodeServerInstalled()) return;
  console.log(`Installing code-server ${VERSION} into .cache/ (once, a minute or two)…`);
  rmSync(HOME, { recursive: true, force: true });
  mkdirSync(HOME, { recursive: true });
  writeFileSync(join(HOME, 'package.json'), '{ "private": true }');

  // Its install scripts would download and compile much that Natter never uses.
  const install = (cwd, what) => npm(cwd, ['install', '--ignore-scripts', what]);
  await install(HOME, `code-server@${VERSION}`);
  const { engines } = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
  await install(HOME, `${NODE_PACKAGE}@${engines.node}`);
  await install(VSCODE, '--omit=dev');

  // spdlog writes the log output channels. argon2 comes compiled only with newer versions.
  await compileUnlessItLoads(VSCODE, '@vscode/spdlog');
  await compileUnlessItLoads(HOME, 'argon2');
  writeFileSync(INSTALLED, '');
}

async function compileUnlessItLoads(cwd, addon) {
  const load = () => run(NODE, ['-e', `require('${addon}')`], { cwd });
  await load().catch(async () => {
    // node-gyp cannot use headers whose path has a space, as a clone's may.
    const { dir, remove } = makeScratch('headers');
    symlinkSync(join(NODE_HOME, 'include'), join(dir, 'include'));
    await npm(cwd, ['rebuild', '--ignore-scripts=false', addon], {
      npm_config_nodedir: dir,
      npm_config_build_from_source: 'true',
      JOBS: 'max',
    });
    await remove();
    await load();
  });
}

/** @type {(profile: string, vsix: string) => Promise<void>} */
export async function installInCodeServer(profile, vsix) {
  const args = [...entry(profile), '--install-extension', vsix];
  await run(NODE, args, { env: environment(profile) });
}

/**
 * Serves the workbench on loopback; without a password, to everyone on this machine.
 * @param {{ profile: string, port: number, password?: string, asksForTrust?: boolean, builtIns?: string[], env?: Record<string, string> }} options
 * `builtIns` names the editor's own extensions that it is to have; by default, all.
 */
export function startCodeServer({ profile, port, password, asksForTrust = false, builtIns, env }) {
  const args = [
    ...entry(profile),
    `--bind-addr=${LOOPBACK}:${port}`,
    `--auth=${password ? 'password' : 'none'}`,
    '--disable-telemetry',
    '--disable-update-check',
    ...(asksForTrust ? [] : ['--disable-workspace-trust']),
    '--disable-getting-started-override',
    '--disable-proxy',
    ...(builtIns ? [`--builtin-extensions-dir=${folderOfBuiltIns(profile, builtIns)}`] : []),
  ];
  return serve(port, args, { ...environment(profile), ...env, PASSWORD: password });
}

/**
 * Serves the workbench with VS Code's own server, which alone can run `extensionTestsPath`.
 * @param {{ profile: string, port: number, env: Record<string, string> }} options
 */
export function startExtensionTestServer({ profile, port, env }) {
  const args = [
    join(VSCODE, 'out/server-main.js'),
    ...profileArguments(profile),
    `--host=${LOOPBACK}`,
    `--port=${port}`,
    '--without-connection-token',
    '--accept-server-license-terms',
    '--enable-smoke-test-driver',
    '--disable-telemetry',
    '--disable-workspace-trust',
  ];
  return serve(port, args, { ...environment(profile), ...env });
}

function folderOfBuiltIns(profile, names) {
  const folder = join(profile, 'built-in');
  for (const name of names)
    cpSync(join(VSCODE, 'extensions', name), join(folder, name), { recursive: true });
  // Git needs a package from above its own folder.
  if (!existsSync(join(folder, 'node_modules')))
    symlinkSync(join(VSCODE, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

async function serve(port, args, env) {
  const child = startProcess(NODE, args, { env });
  await child.until(() => isListening(port), 'code-server to listen');
  return child;
}

function entry(profile) {
  const config = `--config=${join(profile, 'config.yaml')}`;
  return [join(PACKAGE, 'out/node/entry.js'), config, ...profileArguments(profile)];
}

function environment(profile) {
  // These would override the address and the password that the arguments set.
  const overrides = /^(PORT|(HASHED_)?PASSWORD|CODE_SERVER_.*)$/;
  const inherited = Object.entries(editorEnvironment()).filter(([name]) => !overrides.test(name));
  return {
    ...Object.fromEntries(inherited),
    EXTENSIONS_GALLERY: '{}',
    NODE_COMPILE_CACHE: join(HOME, 'compiled'),
    // What it would otherwise leave in the home folder and the temporary one.
    TMPDIR: profile,
    XDG_DATA_HOME: join(profile, 'share'),
    XDG_CACHE_HOME: join(profile, 'cache'),
    VSCODE_AGENT_FOLDER: join(profile, 'agent'),
  };
}
