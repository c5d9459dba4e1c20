/** Real VS Code for journeys: the packaged extension in a throwaway code-server, in Chromium. */
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { writeRemoteSettings, writeSettings } from '../../../scripts/lib/editor/profile.mjs';
import { VSIX } from '../../../scripts/lib/paths.mjs';
import { signalProcess } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { until } from '../../../scripts/lib/until.mjs';
import { openWindow } from './browser';
import { startEditor } from './editor';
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
  /** As users have it, with all of the editor's own extensions, such as Git. */
  isStock?: boolean;
  /** Cheaper than `isStock`, where only these of its extensions are needed. */
  builtIns?: string[];
  /** Fills the first window's folder before it opens. May give a `.code-workspace` to open instead. */
  prepare?: (folder: string) => string | undefined;
}

/** A fade is drawn frame by frame without a GPU, and a click waits for its end. */
const STILL = { 'workbench.reduceMotion': 'on', 'editor.cursorBlinking': 'solid' };

/** The editor gives extensions five seconds to deactivate. */
const DEACTIVATION_MS = 8000;

/** Editors that earlier journeys of this worker have finished with. They end with the worker. */
const spares: Awaited<ReturnType<typeof startEditor>>[] = [];

export async function startWorkbench({
  settings = {},
  remoteSettings = {},
  vsix = VSIX,
  others = [],
  language,
  isStock = false,
  builtIns,
  prepare,
}: Options = {}) {
  if (!existsSync(vsix)) throw new Error(`${vsix} is missing. Run \`npm run package\`.`);
  const asksForTrust = settings['security.workspace.trust.enabled'] === true;
  const installation = { extensions: [vsix, ...others], language, asksForTrust, isStock, builtIns };
  const isUsual =
    vsix === VSIX && others.length === 0 && !language && !asksForTrust && !isStock && !builtIns;
  const editor = (isUsual && spares.pop()) || (await startEditor(installation));
  const { profile } = editor;
  const scratch = makeScratch('projects');
  /** Each window's extension host, by process id. */
  const hosts = new Map<Page, number>();
  let page: Page;
  let windows = 0;
  let revision = 0;
  let workspaceFile: string | undefined;

  async function startAgain(): Promise<void> {
    await editor.startServer();
    windows = 0;
    page = await newWindow();
  }

  /** Each window has its own folder, and so its own open editors, as on the desktop. */
  async function newWindow(): Promise<Page> {
    const folder = join(scratch.dir, ++windows === 1 ? 'project' : `project-${windows}`);
    mkdirSync(folder, { recursive: true });
    const window = await openWindow(editor.browser);
    const opened = windows === 1 && workspaceFile ? { workspace: workspaceFile } : { folder };
    await load(window, () => window.goto(`${editor.origin}/?${new URLSearchParams(opened)}`));
    return window;
  }

  async function load(window: Page, navigate: () => Promise<unknown>): Promise<void> {
    const before = editor.extensionHostIds().length;
    await navigate();
    await restored(window);
    const host = () => editor.extensionHostIds()[before];
    hosts.set(window, await editor.server.until(host, 'an extension host to start'));
  }

  const openWindows = () => editor.browser.pages().filter((window) => window.url().includes('/?'));

  /** Leaves a blank page, and resolves when the window's extension host has ended. */
  async function unload(window: Page): Promise<void> {
    // Closing the tab would not wait for the workbench to save its state, but reloading does.
    await window.route(window.url(), (route) => route.fulfill({ contentType: 'text/html' }));
    await Promise.all([
      window.waitForEvent('load'),
      runCommand(window, 'Developer: Reload Window'),
    ]);
    await window.unrouteAll();

    // Now and then the page unloads before it has told its host, which then waits hours for it to return.
    const host = hosts.get(window);
    const timer = setTimeout(() => signalProcess(host, 'SIGKILL'), DEACTIVATION_MS);
    const hasEnded = () => !editor.runningHosts().includes(host);
    await editor.server
      .until(hasEnded, 'an extension host to end')
      .finally(() => clearTimeout(timer));
  }

  async function closeWindow(window: Page): Promise<void> {
    await unload(window);
    await window.close();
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
    if (isUsual) await editor.reset().then(() => spares.push(editor));
    else await editor.dispose();
    await scratch.remove();
  }

  try {
    writeSettings(profile, { ...STILL, ...settings });
    writeRemoteSettings(profile, remoteSettings);
    mkdirSync(join(scratch.dir, 'project'));
    workspaceFile = prepare?.(join(scratch.dir, 'project'));
    page = await newWindow();
  } catch (error) {
    await Promise.all([editor.dispose(), scratch.remove()]);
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
    bus: editor.bus,
    extensionHostIds: editor.extensionHostIds,
    newWindow,
    closeWindow,
    dispose,

    async reload(window = page): Promise<void> {
      await unload(window);
      await load(window, () => window.reload());
    },

    /** Quits cleanly, and opens one window on the same profile, port and secrets. */
    async restart(): Promise<void> {
      for (const window of openWindows()) await closeWindow(window);
      await editor.server.stop();
      await startAgain();
    },

    /** Like `restart()`, but the server and its extension hosts get SIGKILL. */
    async kill(): Promise<void> {
      await editor.server.kill();
      for (const window of openWindows()) await window.close();
      await startAgain();
    },

    /**
     * A setting of application scope, or one about the login, needs a `reload()`, since code-server
     * does not watch the user's own file.
     */
    setSettings: (changes: Settings) => change(writeSettings, changes),
    setRemoteSettings: (changes: Settings) => change(writeRemoteSettings, changes),
  };
}

/** Waits until the editors are back and the extensions' commands and views are known. */
async function restored(window: Page): Promise<void> {
  for (const mark of ['code/didStartWorkbench', 'code/didHandleExtensionPoints']) {
    const isReached = `performance.getEntriesByName('${mark}').length`;
    await until(() => window.evaluate(isReached), `the workbench to reach ${mark}`, 60_000);
  }
}
