/** A server that is hard to reach, and a long conversation. Each step goes on from the last. */
import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { reservePort } from '../../../scripts/lib/ports.mjs';
import { startPeer } from '../../support/clients/peer';
import { runCommand } from '../../support/editor/journey';
import {
  chat,
  editorTabs,
  enterCredentials,
  inSteps,
  showView,
  showStrangers,
  soon,
  status,
  toast,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { startProxy } from '../../support/network/proxy';
import { startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';

describe('from the installed .vsix', () => {
  let server, editor, page, ben;

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', 'secret');
    ben = await startPeer(server, 'ben', 'secret');
    const settings = { 'natter.servers': { localhost: `xmpp://127.0.0.1:${await reservePort()}` } };
    editor = await startWorkbench({ settings });
    page = editor.page;
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => editor.page);

  const top = (row) =>
    row.evaluate((element) => Math.round(element.getBoundingClientRect().bottom));
  const line = (n) => chat(page).log.getByText(`line ${n}`, { exact: true });

  it('nothing listening is explained, with the next steps', async () => {
    await runCommand(page, 'Natter: Sign In');
    await enterCredentials(page, ANA, 'secret');
    await toast(page, 'Nothing is listening at 127.0.0.1')
      .getByRole('button', { name: 'Open Settings' })
      .waitFor();
  });

  it('an untrusted certificate is shown and can be trusted, over WebSocket too', async () => {
    await editor.setSettings({ 'natter.servers': { localhost: server.urls.websocket } });
    await editor.reload();
    await runCommand(page, 'Natter: Sign In');
    await enterCredentials(page, ANA, 'secret');
    const dialog = page.locator('.monaco-dialog-box');
    expect(await dialog.innerText()).toMatch(
      /Subject: CN=localhost\s+Issuer: CN=.+\s+Expires: .*20\d\d.*\s+SHA-256 fingerprint: ([\dA-F]{2}:){31}[\dA-F]{2}/,
    );
    await dialog.getByRole('button', { name: 'Trust for This Account' }).click();
    await status(page, 'Online');
  });

  it('a CA file that is missing is named, and one in DER works', async () => {
    const file = join(editor.workspaceDir, 'company ca.cer');
    await editor.setSettings({ 'natter.trustedCertificates': [file] });
    await editor.reload();
    await toast(page, 'company ca.cer does not exist').waitFor();
    await status(page, 'Offline');
    writeFileSync(file, new X509Certificate(readFileSync(server.caFile)).raw);
    await runCommand(page, 'Natter: Reconnect');
    await status(page, 'Online');
    await runCommand(page, 'Notifications: Clear All Notifications');
  });

  it("it connects through the editor's proxy", async () => {
    const proxy = await startProxy({ 'chat.test:5222': server.port });
    await editor.setSettings({
      'natter.servers': { localhost: 'xmpp://chat.test' },
      'http.proxy': `http://127.0.0.1:${proxy.port}`,
    });
    await editor.reload();
    await soon(() => proxy.asked).toContain('chat.test:5222');
    await status(page, 'Online');
    await editor.setSettings({
      'natter.servers': { localhost: server.urls.websocket },
      'http.proxy': undefined,
    });
    await editor.reload();
    await soon(proxy.open).toBe(0);
    await status(page, 'Online');
  });

  it('Open shows the first unread message, and only what was seen counts as read', async () => {
    await showView(page);
    await ben.sendAll(
      ANA,
      Array.from({ length: 400 }, (_, n) => `line ${n}`),
    );
    await showStrangers(page);
    await treeRow(page, /, 400 unread/).waitFor();
    await toast(page, 'ben@localhost').first().getByRole('button', { name: 'Open' }).click();
    const { log } = chat(page);
    await log.getByRole('heading', { name: 'New messages' }).waitFor();
    expect(await top(line(0))).toBeGreaterThan(50);
    await treeRow(page, /, 3[5-9]\d unread/).waitFor();

    await runCommand(page, 'Notifications: Clear All Notifications');
    await chat(page).frame.getByRole('button', { name: 'New messages' }).click();
    await line(399).waitFor();
    await treeRow(page, 'ben@localhost, Not in your contacts').waitFor();
  });

  it('older history loads on scrolling up, and neither that nor a new message moves the view', async () => {
    const { log, frame } = chat(page);
    const before = await line(355).evaluate((element) => {
      element.scrollIntoView();
      return Math.round(element.getBoundingClientRect().bottom);
    });
    await line(300).waitFor();
    expect(Math.abs((await top(line(355))) - before)).toBeLessThanOrEqual(1);
    await ben.send(ANA, 'line 400');
    await frame.getByRole('button', { name: 'New messages' }).waitFor();
    expect(Math.abs((await top(line(355))) - before)).toBeLessThanOrEqual(1);

    await soon(async () => {
      await log.evaluate((element) => element.scrollTo(0, 0));
      return line(0).count();
    }).toBe(1);
    expect(await log.getByRole('article').count()).toBe(300);
  });

  it('sending from far back goes to the end, and a message over the limit stays in the composer', async () => {
    const { say, bodies, composer, frame } = chat(page);
    await say('caught up');
    await soon(async () => (await bodies()).slice(-2)).toEqual(['line 400', 'caught up']);
    await say('x'.repeat(70_000));
    await frame.getByRole('alert').filter({ hasText: 'limit for one message is 64 KiB' }).waitFor();
    expect(await composer.inputValue()).toHaveLength(70_000);
    await composer.fill('');
  });

  it('nothing is cut off or scrolls sideways at 300 px', async () => {
    const { log, frame, row } = chat(page);
    await ben.send(ANA, `https://example.org/${'long'.repeat(60)}`);
    await row('longlong').waitFor();
    const width = () => log.evaluate((element) => element.offsetWidth);
    await runCommand(page, 'View: Toggle Primary Side Bar Visibility');
    await soon(async () => {
      await page.setViewportSize({
        width: page.viewportSize().width - (await width()) + 300,
        height: 800,
      });
      return width();
    }).toBe(300);
    const edges = await frame
      .locator('main *:visible')
      .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().right));
    expect(Math.max(...edges)).toBeLessThanOrEqual(300);
    await page.setViewportSize({ width: 1280, height: 800 });
  });

  it('natter.openOnMessage opens the conversation beside, and leaves the focus alone', async () => {
    await editor.setSettings({ 'natter.openOnMessage': true });
    await runCommand(page, 'File: New Untitled Text File');
    await page.locator('.monaco-editor.focused').waitFor();
    const cat = await startPeer(server, 'cat', 'secret');
    await cat.send(ANA, 'knock knock');
    await soon(() => editorTabs(page)).toContain('cat@localhost');
    await soon(chat(page).bodies).toEqual(['knock knock']);
    await page.keyboard.type('still here');
    await page.locator('.view-lines').getByText('still here').waitFor();
    await cat.close();
  });
});
