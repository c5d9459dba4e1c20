/** A code-server with Natter installed, and the Chromium that shows it. One without windows can be used again. */
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContext } from 'playwright-core';
import {
  installCodeServer,
  installInCodeServer,
  startCodeServer,
} from '../../../scripts/lib/editor/code-server.mjs';
import { LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import { signalProcess, type Process } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { startBrowser } from './browser';

export interface Installation {
  /** The `.vsix` files, Natter's first. */
  extensions: string[];
  /** The display language. The editor's own words stay English. */
  language?: string;
  asksForTrust: boolean;
  /** With all built-in extensions, such as Git, and an untuned browser. It doubles what a window costs. */
  isStock: boolean;
  /** Built-in extensions that are wanted besides the usual few. */
  builtIns?: string[];
}

/** What every editor has: colours, icons, and the languages that messages are opened in. */
const FEW_BUILT_INS = ['theme-defaults', 'theme-seti', 'diff', 'json', 'typescript-basics'];

export async function startEditor(installation: Installation) {
  const { extensions, language, asksForTrust, isStock } = installation;
  await installCodeServer();
  const port = await reservePort();
  const scratch = makeScratch('editor');
  const profile = join(scratch.dir, 'profile');
  const origin = `http://${LOOPBACK}:${port}`;
  const bus = `unix:path=${join(scratch.dir, 'bus')}`;
  let log = '';

  const editor = {
    profile,
    origin,
    /** The address of its D-Bus session. Nothing listens there unless a test starts it. */
    bus,
    server: undefined as Process,
    browser: undefined as BrowserContext,
    /** The process ids of the extension hosts, in the order their windows were opened. */
    extensionHostIds: () =>
      [...log.matchAll(/<(\d+)> Launched Extension Host Process/g)].map(([, id]) => Number(id)),
    runningHosts: () =>
      editor
        .extensionHostIds()
        .filter((id) => !log.includes(`<${id}> Extension Host Process exited`)),

    async startServer(): Promise<void> {
      const builtIns = isStock ? undefined : [...FEW_BUILT_INS, ...(installation.builtIns ?? [])];
      const env = { DBUS_SESSION_BUS_ADDRESS: bus };
      editor.server = await startCodeServer({ profile, port, asksForTrust, builtIns, env });
      log = '';
      editor.server.stdout.on('data', (text) => (log += text));
    },

    /** Closes every window, and removes all that they stored: settings, secrets, state, history and logs. */
    async reset(): Promise<void> {
      const [blank, ...windows] = editor.browser.pages();
      for (const window of windows) await window.close();
      for (const id of editor.runningHosts()) signalProcess(id, 'SIGKILL');
      await editor.server.until(
        () => editor.runningHosts().length === 0,
        'the extension hosts to end',
      );
      const session = await editor.browser.newCDPSession(blank);
      await session.send('Storage.clearDataForOrigin', {
        origin,
        storageTypes: 'local_storage,indexeddb,cookies',
      });
      await session.detach();
      const logs = readdirSync(join(profile, 'logs'), { recursive: true, encoding: 'utf8' })
        .filter((name) => /exthost\d+$/.test(name))
        .map((name) => `logs/${name}`);
      for (const name of [
        'User/globalStorage',
        'User/workspaceStorage',
        'User/settings.json',
        'Machine/settings.json',
        ...logs,
      ])
        rmSync(join(profile, name), { recursive: true, force: true });
      log = '';
    },

    async dispose(): Promise<void> {
      await editor.server?.kill();
      await editor.browser?.close();
      await scratch.remove();
    },
  };

  try {
    for (const vsix of extensions) await installInCodeServer(profile, vsix);
    if (language) setLanguage(profile, language);
    await editor.startServer();
    editor.browser = await startBrowser(join(scratch.dir, 'browser'), isStock);
    // This page keeps the site's process, and so its compiled code, when no window is open.
    await editor.browser.pages()[0].goto(`${origin}/robots.txt`);
  } catch (error) {
    await editor.dispose();
    throw error;
  }
  return editor;
}

/** The editor takes a language only with a pack for it, so it gets an empty one. */
function setLanguage(profile: string, locale: string): void {
  const write = (name: string, json: unknown) =>
    writeFileSync(join(profile, name), JSON.stringify(json));
  const translations = { vscode: join(profile, 'pack.json') };
  write('pack.json', { contents: {} });
  write('languagepacks.json', {
    [locale]: {
      hash: 'empty',
      extensions: [{ extensionIdentifier: { id: 'none.none' } }],
      translations,
    },
  });
  write('User/argv.json', { locale });
}
