import { expect, it, onTestFinished } from 'vitest';
import { databaseOf } from '../../support/clients/omemo';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import {
  enterCredentials,
  signIn,
  soon,
  status,
  statusBar,
  toast,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { contentsOf } from '../../support/folders';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';

it('a keychain that gives nothing is asked about before Natter becomes a new device', async () => {
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  await server.register('ana', 'secret');
  const editor = await startWorkbench({ settings: settingsFor(server) });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  const dialog = page.locator('.monaco-dialog-box');
  await signIn(page, ANA, 'secret');
  await soon(() => databaseOf(server)).toContain('urn:xmpp:omemo:2:devices');
  await soon(() => JSON.stringify(contentsOf(editor.globalStorageDir))).toContain('ownDeviceId');

  // In a browser, this is the editor's keychain.
  await page.evaluate(() => localStorage.removeItem('secrets.provider'));
  await editor.reload();
  await toast(page, 'The keychain did not give').getByRole('button', { name: 'Review' }).click();
  await dialog.getByRole('button', { name: 'Try Again' }).click();
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await status(page, 'Offline');

  await runCommand(page, 'Natter: Add Account');
  await enterCredentials(page, ANA, 'secret');
  expect(await dialog.innerText()).toContain('The keychain did not give');
  await dialog.getByRole('button', { name: 'Cancel' }).click();

  await statusBar(page).click();
  await dialog.getByRole('button', { name: 'Go On as a New Device' }).click();
  await toast(page, 'has no password').getByRole('button', { name: 'Sign In' }).click();
  await answerPrompt(page, 'The password for', 'secret');
  await status(page, 'Online');
  await toast(page, 'now a new device').waitFor();
});
