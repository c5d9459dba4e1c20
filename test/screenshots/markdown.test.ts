/** `npm run screenshots`: pasted Markdown and the composer's helpers, in each theme, wide and at 320 px. */
import { mkdirSync, readFileSync } from 'node:fs';
import { it, onTestFinished } from 'vitest';
import { startPeer } from '../support/clients/peer';
import { panelButton, signIn, soon, startConversation } from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { ANSWER, PULL_REQUEST, SCRIPT } from '../support/messages/markdown';
import { settingsFor, startProsody } from '../support/servers/servers';
import { makeRepository } from '../support/workspace';
import { THEMES } from './themes';

const OUT = '.cache/screenshots';
const ME = 'ana@localhost';

it('photographs Markdown and the composer', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  await server.register('ana', 'secret');
  const ben = await startPeer(server, 'ben', 'secret');
  onTestFinished(() => ben.close());
  const files = { 'src/retry.ts': '', 'src/net/retry-policy.ts': '', 'test/retry.test.ts': '' };
  const editor = await startWorkbench({
    settings: settingsFor(server),
    builtIns: ['git-base', 'git'],
    prepare: (folder) => void makeRepository(folder, files, 'https://github.com/acme/shop'),
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await signIn(page, ME, 'secret');
  await page.keyboard.press('Control+b');
  const { frame, log, row, say, composer } = await startConversation(page, ben.jid);
  const webview = page.locator('iframe.webview.ready').filter({ visible: true });
  const shoot = (name) => webview.screenshot({ path: `${OUT}/${name}.png` });

  async function resize(width, height) {
    const margin = page.viewportSize().width - (await webview.boundingBox()).width;
    await page.setViewportSize({ width: Math.round(width + margin), height });
    await soon(async () => Math.round((await webview.boundingBox()).width)).toBe(width);
  }
  async function inEachTheme(prefix, prepare = () => undefined) {
    for (const [name, theme] of Object.entries(THEMES)) {
      await editor.setSettings({ 'workbench.colorTheme': theme });
      await soon(() => frame.locator('body').getAttribute('data-vscode-theme-id')).toBe(theme);
      await prepare();
      await shoot(`${prefix}-${name}`);
    }
  }

  await resize(760, 1500);
  await ben.sendAll(ME, [
    PULL_REQUEST,
    ANSWER,
    SCRIPT,
    'From a *XEP-0393* client: `code`\n> and a quote',
  ]);
  await row('a quote').waitFor();
  await say(readFileSync('README.md', 'utf8').split('To use it with')[0]);
  await log.getByRole('link', { name: '#123' }).waitFor();
  await inEachTheme('markdown');
  await resize(320, 2100);
  await inEachTheme('markdown-320');

  await resize(320, 700);
  await composer.fill('/');
  await shoot('commands-320');
  await composer.fill('see #retry');
  await frame.getByRole('option').first().waitFor();
  await shoot('files-320');
  await composer.fill('**Plan**\n1. Add `jitter`\n2. Ship');
  await composer.press('Control+Shift+v');
  await shoot('preview-320');
  await composer.press('Escape');
  await composer.fill('');

  await say('Try this:');
  await say('```js\nretry(work);\n```');
  await row('retry(work)').locator('.code').hover();
  await shoot('hover-320');
  await panelButton(page, 'Turn Encryption On').click();
  await server.stop();
  await say('Written while the server is away.');
  await row('Written while').getByRole('button', { name: 'Cancel' }).waitFor();
  await composer.press('ArrowUp');
  await shoot('pending-320');
  await composer.press('Escape');
  await inEachTheme('jump-320', async () => {
    await log.evaluate((list) => list.scrollTo(0, 100));
    await panelButton(page, 'Jump to latest').waitFor();
  });
});
