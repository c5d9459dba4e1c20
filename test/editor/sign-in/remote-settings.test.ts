/** code-server is a remote window, so its Machine/settings.json is somebody else's file. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runCommand } from '../../support/editor/journey';
import {
  enterCredentials,
  signIn,
  soon,
  status,
  statusBar,
  toast,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { startDecoy } from '../../support/network/decoy';
import { startProxy } from '../../support/network/proxy';
import { caFile, DOMAIN, startScripted } from '../../support/scripted/server';

const ANA = `ana@${DOMAIN}`;
const at = ({ port }) => ({ 'natter.servers': { [DOMAIN]: `xmpp://127.0.0.1:${port}` } });
const startServer = () => startScripted({ mechanisms: ['SCRAM-SHA-1'], answer: () => undefined });

/** The folder's own settings name the decoy. */
async function open(decoy, options) {
  const editor = await startWorkbench({
    ...options,
    prepare(folder) {
      const settings = { ...at(decoy), 'http.proxy': `http://127.0.0.1:${decoy.port}` };
      mkdirSync(join(folder, '.vscode'));
      writeFileSync(join(folder, '.vscode/settings.json'), JSON.stringify(settings));
    },
  });
  onTestFinished(() => editor.dispose());
  return { editor, page: editor.page, dialog: editor.page.locator('.monaco-dialog-box') };
}

it("the user's own server, CA and proxy are used, and the remote side's and the folder's are not", async () => {
  const [server, decoy] = [await startServer(), await startDecoy()];
  const proxy = await startProxy({ 'chat.test:5222': server.port });
  const { editor, page, dialog } = await open(decoy, {
    settings: {
      'natter.servers': { [DOMAIN]: 'xmpp://chat.test' },
      'natter.trustedCertificates': [caFile],
      'http.proxy': `http://127.0.0.1:${proxy.port}`,
    },
    remoteSettings: { 'http.proxy': `http://127.0.0.1:${decoy.port}` },
  });
  await signIn(page, ANA, 'secret');
  await editor.setRemoteSettings(at(decoy));
  await soon(() => server.clients[1]?.jid).toContain(ANA);
  await status(page, 'Online');
  expect(proxy.asked.filter((place) => place === 'chat.test:5222')).toHaveLength(2);

  server.options.mechanisms = ['PLAIN'];
  await runCommand(page, 'Natter: Reconnect');
  await toast(page, 'now asks for the password').getByRole('button', { name: 'Review' }).click();
  await dialog.locator(':focus').filter({ hasText: 'Do Not Send' }).click();
  await statusBar(page).click();
  await dialog.waitFor();
  expect(server.client.text).not.toContain('<auth');
  await dialog.getByRole('button', { name: 'Send Password' }).click();
  await status(page, 'Online');
  expect([server.client.mechanism, decoy.connections]).toEqual(['PLAIN', 0]);
});

it('settings on the remote side are asked about once, and again when they change', async () => {
  const [server, decoy] = [await startServer(), await startDecoy()];
  const { editor, page, dialog } = await open(decoy, {
    remoteSettings: { ...at(server), 'natter.trustedCertificates': [caFile] },
  });
  await runCommand(page, 'Natter: Sign In');
  await enterCredentials(page, ANA, 'secret');
  expect(await dialog.innerText()).toContain(
    `Server: ${server.settings.server}\nCA file: ${caFile}`,
  );
  expect(server.clients).toEqual([]);
  await dialog.getByRole('button', { name: 'Use Them' }).click();
  await status(page, 'Online');
  await editor.reload();
  await status(page, 'Online');

  await editor.setRemoteSettings(at(decoy));
  await toast(page, 'unless you agree').getByRole('button', { name: 'Review' }).click();
  expect(await dialog.innerText()).toContain(`Server: xmpp://127.0.0.1:${decoy.port}`);
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await status(page, 'Offline');
  await editor.setRemoteSettings(at(server));
  await status(page, 'Online');
  expect(decoy.connections).toBe(0);
});
