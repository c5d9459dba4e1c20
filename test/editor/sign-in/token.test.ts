import { expect, it, onTestFinished } from 'vitest';
import { runCommand } from '../../support/editor/journey';
import { signIn, soon, status, statusBar, toast } from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { contentsOf } from '../../support/folders';
import { failure, startSasl2 } from '../../support/scripted/sasl2';
import { caFile, DOMAIN } from '../../support/scripted/server';

const ANA = `ana@${DOMAIN}`;

it("keeps a token in the editor's secrets until Sign Out, and explains a TLS terminator", async () => {
  const server = await startSasl2({ mismatch: failure('malformed-request') });
  const editor = await startWorkbench({
    settings: {
      'natter.servers': { [DOMAIN]: server.settings.server },
      'natter.trustedCertificates': [caFile],
      'natter.traceStanzas': true,
    },
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  // In a browser, this is the editor's keychain. It is encrypted, so only its size shows.
  const secretBytes = () => page.evaluate(() => atob(localStorage['secrets.provider']).length);
  const written = () => JSON.stringify([editor.logsDir, editor.globalStorageDir].map(contentsOf));

  const { tokenMechanisms } = server.options;
  server.options.tokenMechanisms = [];
  await signIn(page, ANA, 'secret');
  await editor.reload();
  await status(page, 'Online');
  const withPassword = await secretBytes();
  await runCommand(page, 'Natter: Sign Out');
  await soon(secretBytes).toBeLessThan(withPassword);
  const signedOut = await secretBytes();

  server.options.tokenMechanisms = tokenMechanisms;
  await signIn(page, ANA, 'secret');
  const first = server.tokens.next;
  await soon(secretBytes).toBeGreaterThan(withPassword);
  await editor.reload();
  await status(page, 'Online');
  expect(server.client.usedToken).toBe(first);

  server.options.channel = () => Buffer.alloc(32);
  server.client.socket.destroy();
  await toast(page, 'used to prove').getByRole('button', { name: 'Review Connection' }).click();
  const dialog = page.locator('.monaco-dialog-box');
  await dialog.waitFor();
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await status(page, 'Offline');
  expect(server.attempts()).not.toContain('SCRAM-SHA-256');
  await statusBar(page).click();
  await dialog.getByRole('button', { name: 'Sign In Anyway' }).click();
  await toast(page, 'someone is between you and').waitFor();
  await status(page, 'Online');
  const second = server.tokens.next;

  await runCommand(page, 'Natter: Sign Out');
  await soon(secretBytes).toBe(signedOut);
  await soon(() => server.tokens).toEqual({ current: undefined, next: undefined });

  await soon(written).toContain('invalidate=');
  for (const token of [first, second]) expect(written()).not.toContain(token);
}, 300_000);
