import { chromium, type BrowserContext, type Page } from 'playwright-core';
import { NEEDS } from '../../../scripts/lib/needs.mjs';

/** Without a GPU, each frame of the workbench's spinners is drawn by the processor. Panels are left alone. */
const NO_ANIMATIONS = `if (top === self) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync('*, ::before, ::after { animation: none !important; transition: none !important }');
  document.adoptedStyleSheets.push(sheet);
}`;

/**
 * Loading windows is most of what the journeys cost. With these, each finds the workbench compiled in
 * the process that they share, and none optimises code that it will hardly run again.
 */
const QUICK_LOADS = [
  '--process-per-site',
  '--v8-cache-options=none',
  '--js-flags=--no-script-streaming --no-maglev --no-turbofan',
];

/** Starts a headless Chromium that keeps its storage in `dir` and can reach only loopback. */
export async function startBrowser(dir: string, isStock = false): Promise<BrowserContext> {
  const executablePath = NEEDS.chromium.find();
  if (!executablePath) throw new Error('Chromium is not installed. `npm test` installs it.');
  const context = await chromium.launchPersistentContext(dir, {
    executablePath,
    viewport: { width: 1280, height: 800 },
    locale: 'en-US',
    // code-server would compress the workbench for each browser.
    extraHTTPHeaders: { 'accept-encoding': 'identity' },
    permissions: ['clipboard-read', 'clipboard-write'],
    args: [
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
      '--no-proxy-server',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      '--disable-gpu',
      ...(isStock ? [] : QUICK_LOADS),
    ],
  });
  await context.addInitScript(NO_ANIMATIONS);
  context.setDefaultTimeout(30_000);
  return context;
}

/** Opens a window of its own. `newPage` opens a tab, and a tab behind another is drawn once a second. */
export async function openWindow(context: BrowserContext): Promise<Page> {
  const session = await context.browser()!.newBrowserCDPSession();
  const [page] = await Promise.all([
    context.waitForEvent('page'),
    session.send('Target.createTarget', { url: 'about:blank', newWindow: true }),
  ]);
  await session.detach();
  return page;
}
