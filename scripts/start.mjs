// `npm start [-- --browser]`: Natter in a throwaway VS Code, with a private server and a bot.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  installCodeServer,
  installInCodeServer,
  isCodeServerInstalled,
  startCodeServer,
} from './lib/editor/code-server.mjs';
import { findLauncher, openDesktop } from './lib/editor/desktop.mjs';
import { settingsFor, writeSettings } from './lib/editor/profile.mjs';
import { NEEDS } from './lib/needs.mjs';
import { installDependencies, packageExtension } from './lib/npm.mjs';
import { ROOT, VSIX } from './lib/paths.mjs';
import { LOOPBACK, reservePort } from './lib/ports.mjs';
import { startProcess } from './lib/processes.mjs';
import { makeScratch } from './lib/scratch.mjs';
import { startProsody } from './lib/servers/prosody.mjs';
import { explainMissing, installSystemPackages } from './lib/system-packages.mjs';

const launcher = process.argv.includes('--browser') ? undefined : findLauncher();
const makePassword = () => randomBytes(10).toString('hex');
/** @type {(() => Promise<unknown>)[]} */
const toStop = [];

async function setUp() {
  const compiles = !launcher && !isCodeServerInstalled();
  const missing = await installSystemPackages([
    NEEDS.prosody,
    ...(compiles ? [NEEDS.compiler] : []),
  ]);
  if (missing.length) throw new Error(explainMissing(missing));
  await installDependencies();
  await packageExtension();
  if (!launcher) await installCodeServer();
}

async function startTeamServer(dir) {
  const groups = join(dir, 'groups.txt');
  writeFileSync(groups, '[Team]\nyou@localhost=You\nbot@localhost=Bot\n');
  const config = `groups_file = ${JSON.stringify(groups)}`;
  const server = await startProsody({ modules: ['groups'], config, storage: 'internal' });
  toStop.push(server.dispose);
  return server;
}

async function startBot(dir, server) {
  const password = makePassword();
  await server.register('bot', password);
  const env = {
    ...process.env,
    NATTER_JID: 'bot@localhost',
    NATTER_PASSWORD: password,
    NATTER_SERVER: server.urls.starttls,
    NATTER_CA: server.caFile,
    NATTER_STORAGE: join(dir, 'bot'),
  };
  const bot = startProcess(process.execPath, [join(ROOT, 'scripts/bot.mjs')], { env });
  toStop.push(bot.stop);
  await bot.until(() => /^ready$/m.test(bot.output()), 'the bot to come online');
  return bot;
}

/** @returns What to tell the user, and a promise for the editor's end. */
async function openEditor(profile) {
  if (launcher) {
    const editor = await openDesktop({ launcher, profile, vsix: VSIX });
    toStop.push(editor.stop);
    return { directions: 'VS Code is open, on a profile of its own.', ended: editor.exited };
  }
  const [port, password] = [await reservePort(), makePassword()];
  await installInCodeServer(profile, VSIX);
  const editor = await startCodeServer({ profile, port, password });
  toStop.push(editor.kill);
  return {
    directions: `Open VS Code in your browser:

  URL            http://${LOOPBACK}:${port}/
  Page password  ${password}`,
    ended: failOnExit(editor, 'code-server'),
  };
}

async function failOnExit(child, name) {
  throw new Error(`${name} ended (${await child.exited}).\n${child.output()}`);
}

async function main() {
  await setUp();
  const { dir, remove } = makeScratch('start');
  toStop.push(remove);

  console.log('Starting a private Prosody and the bot…');
  const server = await startTeamServer(dir);
  const password = makePassword();
  await server.register('you', password);
  const bot = await startBot(dir, server);

  console.log('Starting VS Code…');
  const profile = join(dir, 'profile');
  writeSettings(profile, settingsFor(server));
  const { directions, ended } = await openEditor(profile);
  console.log(`
${directions}

Choose Natter in the activity bar, then "Sign In", and write to Bot:

  Address        you@localhost
  Password       ${password}

Ctrl+C stops everything, and deletes the accounts and the profile.`);
  await Promise.race([ended, failOnExit(bot, 'The bot')]);
}

const interrupted = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
});
try {
  await Promise.race([main(), interrupted]);
} catch (error) {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
}
while (toStop.length) await toStop.pop()();
// Whatever an interrupted step has started ends with this process.
process.exit();
