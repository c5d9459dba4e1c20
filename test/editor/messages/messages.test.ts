/** Code, replies, reactions and files, in order: each step goes on from the last. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { enter } from '../../support/clients/rooms';
import { peerFetches, peerUploads } from '../../support/clients/uploads';
import { answerPrompt, panelFrame, quickInput, runCommand } from '../../support/editor/journey';
import {
  chat,
  editorTabs,
  inSteps,
  showView,
  soon,
  startConversation,
  status,
  toast,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { A_FORM, EVERY_MESSAGE, sendEach, SNIPPET } from '../../support/messages/every-message';
import { portrait, sha1 } from '../../support/messages/pictures';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const THEMES = ['Light Modern', 'Default High Contrast', 'Dark Modern'];

describe('messages in the installed .vsix', () => {
  let server, editor, page, ben;

  beforeAll(async () => {
    server = await startProsody({ roomModules: ['muc_moderation'] });
    ben = await startPeer(server, 'ben', 'secret');
    editor = await startWorkbench({
      settings: { ...settingsFor(server), 'files.simpleDialog.enable': true },
    });
    page = editor.page;
    writeFileSync(join(editor.workspaceDir, 'notes.txt'), 'notes');
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => page);

  const dialog = () => page.locator('.monaco-dialog-box');
  const menuItem = (name) => chat(page).frame.getByRole('menuitem', { name });
  const backToBen = () => startConversation(page, ben.jid);
  const scripts = () => chat(page).frame.locator('script[src$="highlighter.js"]').count();

  it('an account is created', async () => {
    await runCommand(page, 'Natter: Create Account');
    await answerPrompt(page, 'The address that you would like', ANA);
    await answerPrompt(page, 'A new password', 'first');
    await answerPrompt(page, 'The same password again', 'frist');
    await answerPrompt(page, 'The two differ', 'first');
    await status(page, 'Online');
    await runCommand(page, 'Natter: Add Contact');
    await answerPrompt(page, 'Add Contact', ben.jid);
    await showView(page);
    const request = treeRow(page, /Wants to see/);
    await request.hover();
    await request.getByRole('button', { name: 'Accept Request' }).click();
    await ben.nextStanza((xml) => xml.includes('subscription="both"'));
  });

  it('styling keeps its markers, and the highlighter loads only for a block', async () => {
    const { log, bodies } = await startConversation(page, ben.jid);
    await sendEach(ben, ANA, EVERY_MESSAGE.slice(0, 1));
    await soon(bodies).toEqual([
      '*Bold*, _slanted_, ~gone~ and `retry(n)`, see https://example.org\n> a quotation',
    ]);
    expect(await log.locator('strong, em, s, code, blockquote').allInnerTexts()).toEqual([
      '*Bold*',
      '_slanted_',
      '~gone~',
      '`retry(n)`',
      '> a quotation',
    ]);
    expect(await scripts()).toBe(0);

    await sendEach(ben, ANA, EVERY_MESSAGE.slice(1));
    await soon(() => log.locator('.hljs-keyword').allInnerTexts()).toEqual(['const', 'await']);
    expect(await scripts()).toBe(1);
    const block = log.locator('pre');
    expect(await block.innerText()).toBe(SNIPPET);
    await log.getByText('ben@localhost looks at the logs').waitFor();
    await log.getByText('This message was deleted.').waitFor();
    expect(await log.innerText()).not.toContain('wrong window');
    await ben.nextStanza((xml) => xml.includes('<displayed') && xml.includes('id="invitation"'));
  });

  it('a block is copied, opened and inserted; a long one folds', async () => {
    const button = (name) => chat(page).log.getByRole('button', { name, exact: true }).first();
    await button('Copy').click();
    await soon(() => page.evaluate('navigator.clipboard.readText()')).toBe(SNIPPET);
    await button('Open in Editor').click();
    await page.locator('.statusbar').getByText('TypeScript', { exact: true }).waitFor();
    await backToBen();
    await button('Insert at Cursor').click();
    await soon(() => page.locator('.view-line').filter({ hasText: 'const' }).count()).toBe(2);
    await runCommand(page, 'View: Revert and Close Editor');
    await backToBen();

    await ben.send(ANA, `\`\`\`\n${'line\n'.repeat(40)}\`\`\``);
    const height = async () => (await chat(page).log.locator('pre').last().boundingBox()).height;
    await button('Show all 40 lines').waitFor();
    const folded = await height();
    await button('Show all 40 lines').click();
    expect(await height()).toBeGreaterThan(2 * folded);
    await button('Show less').click();
  });

  it('a block folds past 20 lines, and has colours up to 50,000 characters', async () => {
    const { row } = chat(page);
    const block = (name, code) => ben.send(ANA, `${name}\n\`\`\`js\n${code}\n\`\`\``);
    const lines = (count) => Array(count).fill('line').join('\n');
    await block('Twenty', lines(20));
    await block('One more', lines(21));
    await block('Too long', 'let a; //'.padEnd(50_001, 'x'));
    await block('Just fits', 'let a; //'.padEnd(50_000, 'x'));
    await row('Just fits').locator('.hljs-keyword').waitFor();
    expect(await row('Too long').locator('pre, .hljs-keyword').count()).toBe(1);
    await row('One more').getByRole('button', { name: 'Show all 21 lines' }).waitFor();
    expect(await row('Twenty').locator('.folded, pre').count()).toBe(1);
  });

  it('a reaction is added by hover, and taken away; the composer completes emoji', async () => {
    const { row, frame, composer } = chat(page);
    await row('The culprit').hover();
    await frame.getByRole('button', { name: 'Add Reaction' }).click();
    await page.keyboard.type('tada');
    await page.keyboard.press('Enter');
    await ben.nextStanza((xml) => xml.includes('id="code"') && xml.includes('<reaction>🎉'));
    await row('The culprit').getByRole('button', { name: '👀 1: ben@localhost' }).waitFor();
    await row('The culprit').getByRole('button', { name: '🎉 1: You' }).click();
    await row('The culprit').getByRole('button', { name: /🎉/ }).waitFor({ state: 'detached' });

    await composer.pressSequentially('Done :+1: :rocke');
    await frame.getByRole('option', { name: ':rocket:' }).waitFor();
    await composer.press('Enter');
    await composer.press('Enter');
    const { id } = await ben.nextMessage(({ body }) => body === 'Done 👍 🚀');
    await sendEach(ben, ANA, [['m', `<displayed xmlns="urn:xmpp:chat-markers:0" id="${id}"/>`]]);
    await row('Done 👍').getByRole('img', { name: 'Read' }).waitFor();
  });

  it('a message is deleted from its context menu, and another replied to by keyboard', async () => {
    const { row, log } = chat(page);
    await row('Done 👍').click({ button: 'right' });
    await menuItem('Delete for Everyone').click();
    await dialog().getByRole('button', { name: 'Delete' }).click();
    await ben.nextStanza((xml) => xml.includes('<retract'));
    await soon(() => log.innerText()).not.toContain('Done 👍');

    await row('looks at the logs').focus();
    await page.keyboard.press('Enter');
    await menuItem('Add Reaction').waitFor();
    for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
    await chat(page).frame.getByText('Replying to: looks at the logs').waitFor();
    await page.keyboard.type('Find anything?');
    await page.keyboard.press('Enter');
    await ben.nextMessage(({ body }) => body === '> /me looks at the logs\nFind anything?');
  });

  it('a message that has the focus takes its keys', async () => {
    const { frame, row, composer } = chat(page);
    const press = (key) => row('Find anything?').press(key);
    await press('c');
    await soon(() => page.evaluate('navigator.clipboard.readText()')).toBe('Find anything?');
    await press('e');
    await soon(() => composer.inputValue()).toBe('Find anything?');
    await composer.press('Escape');
    await press('r');
    await frame.getByText('Replying to: Find anything?').waitFor();
    await composer.press('Escape');
    await press('Shift+F10');
    await menuItem('Copy Text').waitFor();
    await page.keyboard.press('Escape');
    await press('+');
    await page.keyboard.type('rocket');
    await page.keyboard.press('Enter');
    await ben.nextStanza((xml) => xml.includes('<reaction>🚀'));
  });

  it('Up and Down choose a completion, Tab accepts it, and Escape closes the list', async () => {
    const { frame, composer } = chat(page);
    const chosen = () => frame.getByRole('option', { selected: true }).locator('bdi').innerText();
    await composer.pressSequentially(':hear');
    await frame.getByRole('option').nth(1).waitFor();
    const [first, second] = await frame.getByRole('option').locator('bdi').allInnerTexts();
    await composer.press('ArrowDown');
    await soon(chosen).toBe(second);
    await composer.press('ArrowUp');
    await soon(chosen).toBe(first);
    await composer.press('Escape');
    await frame.getByRole('listbox', { name: 'Emoji' }).waitFor({ state: 'detached' });
    await composer.pressSequentially(' :rocke');
    await soon(chosen).toBe(':rocket:');
    await composer.press('Tab');
    await soon(() => composer.inputValue()).toBe(':hear 🚀');
    await composer.fill('');
  });

  it('files are pasted, dropped, sent from the Explorer, shown and saved', async () => {
    const { frame, composer, log } = chat(page);
    const picture = portrait([200, 100, 50]);
    const give = (type, name, bytes, size = 0) =>
      composer.evaluate(
        (element, [type, name, bytes, size]) => {
          const data = new DataTransfer();
          data.items.add(new File([new Uint8Array(size || bytes)], name));
          const options = {
            bubbles: true,
            composed: true,
            cancelable: true,
            clipboardData: data,
            dataTransfer: data,
          };
          element.dispatchEvent(
            type === 'paste' ? new ClipboardEvent(type, options) : new DragEvent(type, options),
          );
        },
        [type, name, [...bytes], size],
      );
    const arrived = async () =>
      peerFetches(
        ben,
        server,
        (await ben.nextMessage(({ body }) => body.startsWith('https:'))).body,
      );
    await give('drop', 'vast.iso', [], 100 * 2 ** 20 + 1);
    await frame.getByRole('alert').filter({ hasText: 'vast.iso is over 100 MiB' }).waitFor();
    await give('drop', 'huge.iso', [], 11 * 2 ** 20);
    await frame.getByRole('alert').filter({ hasText: 'takes files of up to 10 MiB' }).waitFor();
    await give('paste', 'image.png', picture);
    await frame.getByText('Enter sends it').waitFor();
    await composer.press('Enter');
    expect(await arrived()).toBe(sha1(picture));
    await log.getByRole('img', { name: 'image.png' }).waitFor();

    await runCommand(page, 'View: Show Explorer');
    await treeRow(page, 'notes.txt').click({ button: 'right' });
    await page.getByRole('menuitem', { name: 'Send File' }).hover();
    await page.keyboard.press('Enter');
    await answerPrompt(page, 'Send File', 'ben');
    expect(await arrived()).toBe(sha1('notes'));

    await peerUploads(ben, server, ANA, 'report.bin', Buffer.from('report'));
    await chat(page).row('report.bin').getByRole('button', { name: 'Save File' }).click();
    const target = join(editor.workspaceDir, 'saved.bin');
    await soon(() => page.locator('.quick-input-box input').inputValue()).toContain('report.bin');
    // The dialog ignores Enter while it is still listing the folder.
    await page.locator('.quick-input-box input').fill(target);
    await page.locator('.quick-input-list').getByText('notes.txt').waitFor();
    await soon(async () => {
      if (await quickInput(page).isVisible()) await page.keyboard.press('Enter');
      return existsSync(target) && readFileSync(target, 'utf8');
    }).toBe('report');
  });

  it.each(THEMES)(
    'a panel with every kind of message has no serious fault of accessibility in %s',
    async (theme) => {
      const { frame, row } = chat(page);
      await page.setViewportSize({ width: 1100, height: 2400 });
      if (theme === THEMES[0]) await sendEach(ben, ANA, [A_FORM]);
      await frame.getByRole('button', { name: 'Submit' }).waitFor();
      await editor.setSettings({ 'workbench.colorTheme': theme });
      await soon(() => frame.locator('body').getAttribute('data-vscode-theme-id')).toBe(theme);
      await row('The culprit').click({ button: 'right', position: { x: 300, y: 10 } });
      await menuItem('Code: Copy').waitFor();
      const { violations, passes } = await frame
        .locator('body')
        .evaluate(`(async () => { ${axe.source}; return axe.run(); })()`);
      mkdirSync('.cache/screenshots', { recursive: true });
      await page.screenshot({ path: `.cache/screenshots/every-${theme.replaceAll(' ', '-')}.png` });
      await page.keyboard.press('Escape');
      const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
      expect(
        serious.flatMap(({ id, nodes }) =>
          nodes.map(({ html, any }) => `${id}: ${html.slice(0, 120)} ${any[0]?.message}`),
        ),
      ).toEqual([]);
      expect(passes.map(({ id }) => id)).toContain('color-contrast');
    },
  );

  it('a quote jumps to its message, however far back', async () => {
    await page.setViewportSize({ width: 1280, height: 720 });
    await ben.sendAll(
      ANA,
      Array.from({ length: 350 }, (_, n) => `filler ${n}`),
    );
    await sendEach(ben, ANA, [
      ['late', '<body>About that</body><reply xmlns="urn:xmpp:reply:0" id="styled"/>'],
    ]);
    const { log, row, say } = chat(page);
    await soon(async () => (await say('ping'), row('About that').count())).toBe(1);
    expect(await log.locator('strong').count()).toBe(0);
    await row('About that')
      .getByRole('button', { name: /In reply to.*Bold/ })
      .click();
    await log.locator('article:focus strong').waitFor();
  });

  it("a moderator removes someone's message", async () => {
    await runCommand(page, 'Natter: Create Room');
    await answerPrompt(page, 'Create Room', 'Public');
    await answerPrompt(page, "The room's name", 'Open');
    await chat(page).frame.getByRole('button', { name: 'Occupants: 1' }).waitFor();
    await (await enter(ben, 'open@rooms.localhost', 'ben')).say('magic potions');
    await chat(page).row('magic potions').focus();
    await page.keyboard.press('Delete');
    await answerPrompt(page, 'A reason', 'Spam');
    await chat(page).log.getByText('Removed by ana. Spam').waitFor();
  });

  it('a profile is shown, someone is blocked and unblocked, and the password is changed', async () => {
    await ben.iq('<iq type="set"><vCard xmlns="vcard-temp"><FN>Ben B</FN></vCard></iq>');
    await backToBen();
    await chat(page).frame.getByRole('button', { name: 'Show Profile' }).click();
    await panelFrame(page).getByText('Name: Ben B').waitFor();
    await panelFrame(page).getByRole('button', { name: 'Close' }).click();
    await soon(() => editorTabs(page)).toEqual([ben.jid]);

    await runCommand(page, 'Natter: Block');
    await answerPrompt(page, 'Pick someone', 'ben');
    await dialog().getByRole('button', { name: 'Block', exact: true }).click();
    const unblock = chat(page).frame.getByRole('button', { name: 'Unblock' });
    await unblock.click();
    await unblock.waitFor({ state: 'detached' });

    await runCommand(page, 'Natter: Change Password');
    await answerPrompt(page, 'A new password', 'second');
    await answerPrompt(page, 'The same password again', 'second');
    await toast(page, 'Your password is changed').waitFor();
    await editor.reload();
    await status(page, 'Online');
  });
});
