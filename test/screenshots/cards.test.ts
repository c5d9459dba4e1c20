/** `npm run screenshots`: shared code and a command waiting in the composer, wide and narrow, in each theme. */
import { mkdirSync } from 'node:fs';
import { it, onTestFinished } from 'vitest';
import { answerPrompt, runCommand } from '../support/editor/journey';
import { chat, panelButton, signIn, soon, treeRow } from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';
import { makeRepository, RETRY, writeFiles } from '../support/workspace';
import { shootThemes } from './themes';

const OUT = '.cache/screenshots';

it('photographs the cards', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  for (const name of ['ana', 'ben']) await server.register(name, 'secret');
  const editor = await startWorkbench({
    isStock: true,
    settings: { ...settingsFor(server), 'terminal.integrated.gpuAcceleration': 'off' },
    prepare(folder) {
      const files = { 'retry.js': RETRY, 'data.json': '{ "a": }\n', 'wait.js': 'wait(1);\n' };
      makeRepository(folder, files, 'https://github.com/acme/shop.git');
      writeFiles(folder, { 'wait.js': 'wait(2);\n' });
    },
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await page.setViewportSize({ width: 1500, height: 800 });
  await signIn(page, 'ana@localhost', 'secret');
  await page.locator('[id="status.scm.0"]').first().waitFor();
  const { frame, composer } = chat(page);
  const cards = frame.locator('.card');

  async function open(name) {
    await runCommand(page, 'View: Focus First Editor Group');
    await runCommand(page, 'View: Show Explorer');
    await treeRow(page, name).dblclick();
    await page.locator(`.monaco-editor.focused[data-uri$="${name}"] .view-line`).first().waitFor();
  }
  async function pickBen(count) {
    await answerPrompt(page, 'Pick a contact', 'ben@localhost');
    await soon(() => cards.count()).toBe(count);
  }
  async function inEachTheme(prefix) {
    await runCommand(page, 'Notifications: Clear All Notifications');
    await shootThemes(editor, `${OUT}/cards-${prefix}`);
  }

  await open('retry.js');
  await page.keyboard.press('Control+a');
  await runCommand(page, 'Natter: Share Selection');
  await pickBen(1);
  await frame.getByText('until you push').waitFor();
  await runCommand(page, 'View: Toggle Terminal');
  await page.locator('.xterm-screen').filter({ hasText: 'project' }).click({ force: true });
  await page.keyboard.type('seq -f "test %g passed" 80; ls missing.js\n');
  await page
    .locator('.xterm-rows')
    .filter({ hasText: /access 'missing.js'.*project/ })
    .waitFor();
  await runCommand(page, 'Natter: Share Last Command');
  await pickBen(2);
  await runCommand(page, 'View: Toggle Panel Visibility');
  await composer.fill('Why does this fail?');
  await inEachTheme('wide');
  await page.setViewportSize({ width: 900, height: 640 });
  await inEachTheme('narrow');

  await composer.press('Enter');
  await chat(page).log.getByText('output.txt').waitFor();
  await page.setViewportSize({ width: 1500, height: 800 });
  await open('data.json');
  await page.locator('.squiggly-error').first().waitFor();
  await runCommand(page, 'Natter: Share Problem');
  await pickBen(1);
  await runCommand(page, 'Natter: Share Changes');
  await page.locator('.quick-input-list').getByText('wait.js').waitFor();
  await page.keyboard.press('Enter');
  await pickBen(2);
  await page.screenshot({ path: `${OUT}/cards-problem-and-changes.png` });
  await panelButton(page, /^Preview \(/).click();
  await page.setViewportSize({ width: 1100, height: 480 });
  await frame.getByRole('region', { name: 'Preview' }).waitFor();
  await page.screenshot({ path: `${OUT}/cards-low-preview.png` });
});
