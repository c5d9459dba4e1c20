/** Real VS Code for journeys: the packaged extension in a throwaway code-server, in Chromium. */
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContext, Page } from 'playwright-core';
import {
  installCodeServer,
  installInCodeServer,
  startCodeServer,
} from '../../../scripts/lib/editor/code-server.mjs';
import { writeRemoteSettings, writeSettings } from '../../../scripts/lib/editor/profile.mjs';
import { VSIX } from '../../../scripts/lib/paths.mjs';
import { LOOPBACK, reservePort } from '../../../scripts/lib/ports.mjs';
import type { Process } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { until } from '../../../scripts/lib/until.mjs';
import { openWindow, startBrowser } from './browser';
import { runCommand } from './journey';

type Settings = Record<string, unknown>;

interface Options {
  settings?: Settings;
  /** As a remote host or a dev container would have them. */
  remoteSettings?: Settings;
  vsix?: string;
  /** The `.vsix` files of other extensions. */
  others?: string[];
  /** The display language. The editor's own words stay English. */
  language?: string;
  /** Fills the first window's folder before it opens. May give a `.code-workspace` to open instead. */
  prepare?: (folder: string) => string | undefined;
}

export async function startWorkbench({
  settings = {},
  remoteSettings = {},
  vsix = VSIX,
  others = [],
  language,
  prepare,
}: Options = {}) {
  if (!existsSync(vsix)) throw new Error(`${vsix} is missing. Run \`npm run package\`.`);
  await installCodeServer();
  const port = await reservePort();
  const scratch = makeScratch('editor');
  const profile = join(scratch.dir, 'profile');
  let server: Process;
  let browser: BrowserContext;
  let page: Page;
  let windows = 0;
  let revision = 0;
  let workspaceFile: string | undefined;

  async function start(): Promise<void> {
    server = await startCodeServer({
      profile,
      port,
      asksForTrust: settings['security.workspace.trust.enabled'] === true,
    });
    browser = await startBrowser(join(scratch.dir, 'browser'));
    windows = 0;
    page = await newWindow();
  }

  /** Each window has its own folder, and so its own open editors, as on the desktop. */
  async function newWindow(): Promise<Page> {
    const folder = join(scratch.dir, ++windows === 1 ? 'project' : `project-${windows}`);
    mkdirSync(folder, { recursive: true });
    const window = await openWindow(browser);
    const opened = windows === 1 && workspaceFile ? { workspace: workspaceFile } : { folder };
    await window.goto(`http://${LOOPBACK}:${port}/?${new URLSearchParams(opened)}`);
    await restored(window);
    return window;
  }

  const openWindows = () => browser.pages().filter((window) => window.url().startsWith('http'));
  const count = (line: string) => server.output().split(line).length - 1;
  const extensionHosts = () =>
    count('Launched Extension Host Process') - count('Extension Host Process exited');

  /** Resolves when the window's extensions have been deactivated. */
  async function closeWindow(window: Page): Promise<void> {
    // Closing the tab would not wait for the workbench to save its state, but reloading does.
    await window.route(window.url(), (route) => route.fulfill({ contentType: 'text/html' }));
    await reloadWindow(window);
    await window.close();
    await server.until(() => extensionHosts() <= openWindows().length, 'an extension host to end');
  }

  /** Resolves when every window has read them, as a marker shows: the colour of a debugger's icon. */
  async function change(write: typeof writeSettings, changes: Settings): Promise<void> {
    const colour = `#${String(++revision).padStart(6, '0')}`;
    const marker = {
      'workbench.colorCustomizations': { 'debugIcon.stepBackForeground': colour },
    };
    write(profile, { ...changes, ...marker });
    const isShown = `getComputedStyle(document.querySelector('.monaco-workbench'))
      .getPropertyValue('--vscode-debugIcon-stepBackForeground') === '${colour}'`;
    for (const window of openWindows()) {
      await until(() => window.evaluate(isShown), 'the new settings to be read');
    }
  }

  async function dispose(): Promise<void> {
    await server?.kill();
    await browser?.close();
    await scratch.remove();
  }

  try {
    writeSettings(profile, settings);
    writeRemoteSettings(profile, remoteSettings);
    for (const one of [vsix, ...others]) await installInCodeServer(profile, one);
    if (language) setLanguage(profile, language);
    mkdirSync(join(scratch.dir, 'project'));
    workspaceFile = prepare?.(join(scratch.dir, 'project'));
    await start();
  } catch (error) {
    await dispose();
    throw error;
  }

  return {
    /** The first window. `restart()` and `kill()` replace it. */
    get page() {
      return page;
    },
    /** The folder that the first window has open. */
    workspaceDir: join(scratch.dir, 'project'),
    globalStorageDir: join(profile, 'User/globalStorage/natter.natter'),
    logsDir: join(profile, 'logs'),
    /** The process ids of the extension hosts, in the order their windows were opened. */
    extensionHostIds: () =>
      [...server.output().matchAll(/<(\d+)> Launched Extension Host Process/g)].map(([, id]) =>
        Number(id),
      ),
    newWindow,
    closeWindow,
    dispose,

    async reload(window = page): Promise<void> {
      await reloadWindow(window);
      await restored(window);
    },

    /** Quits cleanly, and opens one window on the same profile, port and secrets. */
    async restart(): Promise<void> {
      for (const window of openWindows()) await closeWindow(window);
      await browser.close();
      await server.stop();
      await start();
    },

    /** Like `restart()`, but the server and its extension hosts get SIGKILL. */
    async kill(): Promise<void> {
      await server.kill();
      await browser.close();
      await start();
    },

    /**
     * A setting of application scope, or one about the login, needs a `reload()`, since code-server
     * does not watch the user's own file.
     */
    setSettings: (changes: Settings) => change(writeSettings, changes),
    setRemoteSettings: (changes: Settings) => change(writeRemoteSettings, changes),
  };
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

async function reloadWindow(window: Page): Promise<void> {
  await Promise.all([window.waitForEvent('load'), runCommand(window, 'Developer: Reload Window')]);
}

/** Waits until the editors are back and the extensions' commands and views are known. */
async function restored(window: Page): Promise<void> {
  for (const mark of ['code/didStartWorkbench', 'code/didHandleExtensionPoints']) {
    const isReached = `performance.getEntriesByName('${mark}').length`;
    await until(() => window.evaluate(isReached), `the workbench to reach ${mark}`, 60_000);
  }
}
