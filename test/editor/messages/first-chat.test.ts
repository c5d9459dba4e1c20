/** One user's first day, in order: each step goes on from the last. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import {
  activityIcon,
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
import { contentsOf } from '../../support/folders';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const PASSWORD = 'pässword-1';
const SCRIPT = '<script>document.body.remove()</script><img src=x onerror="alert(1)">';
const EXCHANGE = [
  'Hello 😺',
  'first line\n  second line',
  SCRIPT,
  'Hi 👋 see https://example.org/a?b=c.',
  'one\ntwo',
  SCRIPT,
];

describe('from the installed .vsix', () => {
  let server, editor, ben;
  const complaints = [];

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', PASSWORD);
    ben = await startPeer(server, 'ben', 'secret');
    editor = await startWorkbench({ settings: settingsFor(server) });
    editor.page.on('console', (message) => {
      if (/Content Security Policy/.test(message.text()) && /nonce-/.test(message.text()))
        complaints.push(message.text());
    });
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => editor.page);

  it('a welcome view with one button signs in, after saying that a password is wrong', async () => {
    const { page } = editor;
    await showView(page);
    const welcome = page.locator('.sidebar .welcome-view-content');
    const buttons = welcome.locator('.monaco-button');
    await soon(() => buttons.allInnerTexts()).toEqual(['Sign In']);
    expect(await welcome.locator('p a').allInnerTexts()).toEqual(['Create Account', 'Get Started']);
    await buttons.click();
    await enterCredentials(page, ANA, 'wrong');
    await answerPrompt(page, `localhost refused the password for ${ANA}`, PASSWORD);
    await status(page, 'Online');
  });

  it('a contact is added, and asks back', async () => {
    const { page } = editor;
    await runCommand(page, 'Natter: Add Contact');
    await answerPrompt(page, 'Add Contact', ben.jid);
    await treeRow(page, `${ben.jid}, Online`).waitFor();
    const request = treeRow(page, /Wants to see when you are online/);
    await request.hover();
    await request.getByRole('button', { name: 'Accept Request' }).click();
    await ben.nextStanza((xml) => xml.includes('subscription="both"'));
    await request.waitFor({ state: 'detached' });
  });

  it('messages are written by keyboard alone, and everything stays text', async () => {
    const { page } = editor;
    await runCommand(page, 'Natter: Start Conversation');
    await answerPrompt(page, 'Start Conversation', 'ben');
    const { frame, log, bodies } = chat(page);
    await frame.locator('textarea:focus:not([readonly])').waitFor();

    await page.keyboard.insertText('Hello 😺');
    await page.keyboard.press('Enter');
    await page.keyboard.type('first line');
    await page.keyboard.press('Shift+Enter');
    await page.keyboard.type('  second line');
    await page.keyboard.press('Enter');
    await page.keyboard.insertText(SCRIPT);
    await page.keyboard.press('Enter');
    await soon(() => ben.messages.map(({ body }) => body)).toEqual(EXCHANGE.slice(0, 3));
    for (const body of EXCHANGE.slice(3)) await ben.send(ANA, body);

    await soon(bodies).toEqual(EXCHANGE);
    expect(await log.locator('script, img').count()).toBe(0);
    expect(await log.getByRole('link').getAttribute('href')).toBe('https://example.org/a?b=c');
    expect(await log.getByRole('heading').allInnerTexts()).toContain('Today');
    expect(await log.locator('.avatar').count()).toBe(2);
    expect(await toast(page, 'Hi 👋').count()).toBe(0);
  });

  it('the history is walked by keyboard, and arrivals are announced', async () => {
    const { keyboard } = editor.page;
    const { frame } = chat(editor.page);
    expect(await frame.locator('[aria-live="polite"]').textContent()).toContain(
      `${ben.jid}: <script>`,
    );
    for (const key of ['Shift+Tab', 'ArrowUp']) await keyboard.press(key);
    expect(await frame.locator('article:focus').textContent()).toMatch(
      /^ben@localhost \d.*one\ntwo$/s,
    );
    const rows = chat(editor.page).log.getByRole('article');
    await keyboard.press('Home');
    await rows.first().and(frame.locator(':focus')).waitFor();
    await keyboard.press('End');
    await rows.last().and(frame.locator(':focus')).waitFor();
    await keyboard.press('Escape');
    await frame.locator('textarea:focus').waitFor();
  });

  it('Enter that confirms a composition sends nothing', async () => {
    const { composer } = chat(editor.page);
    await composer.fill('にほん');
    await composer.dispatchEvent('keydown', { key: 'Enter', isComposing: true });
    expect(await composer.inputValue()).toBe('にほん');
  });

  it('the panel broke no rule of its CSP, which stops an injected script', async () => {
    expect(complaints).toEqual([]);
    const ran = await chat(editor.page).log.evaluate((log) => {
      log.append(
        Object.assign(log.ownerDocument.createElement('script'), { text: 'window.ran = true' }),
      );
      log.lastChild.remove();
      return 'ran' in log.ownerDocument.defaultView;
    });
    expect(ran).toBe(false);
    await soon(() => complaints).toHaveLength(1);
  });

  it("a stranger's message notifies, counts, opens nothing, and is answered with Reply", async () => {
    const { page } = editor;
    const eve = await startPeer(server, 'eve', 'secret');
    await eve.send(ANA, 'Try [this](command:workbench.action.quit) $(bug)');
    const note = toast(page, 'eve@localhost: Try');
    await note.waitFor();
    expect(
      await note.locator('.notification-list-item-message').locator('a, .codicon').count(),
    ).toBe(0);
    await chat(page).frame.locator('textarea:focus').waitFor();
    await showStrangers(page);
    await treeRow(page, 'eve@localhost, 1 unread, Not in your contacts').waitFor();
    expect(await activityIcon(page).getAttribute('aria-label')).toContain('1 unread message');
    expect(await editorTabs(page)).toEqual([ben.jid]);

    await note.getByRole('button', { name: 'Reply' }).click();
    await answerPrompt(page, 'Reply to eve@localhost', 'No, thanks');
    expect((await eve.nextMessage()).body).toBe('No, thanks');
    await soon(() => activityIcon(page).getAttribute('aria-label')).not.toContain('unread');
    await eve.close();
  });

  it('a restart brings back the connection, the panel, its draft and the history', async () => {
    await chat(editor.page).composer.fill('half a thought');
    await soon(() => JSON.stringify(contentsOf(editor.globalStorageDir))).toContain(
      'half a thought',
    );
    await editor.restart();
    await status(editor.page, 'Online');
    const { bodies, composer } = chat(editor.page);
    await soon(bodies).toEqual(EXCHANGE);
    expect(await composer.inputValue()).toBe('half a thought');
  });

  it('after a kill everything is there offline, and what waited goes out later', async () => {
    await ben.send(ANA, 'just before the kill');
    await soon(chat(editor.page).bodies).toContain('just before the kill');
    await ben.close();
    await server.stop();
    await chat(editor.page).say('written offline');
    await chat(editor.page).row('written offline').getByRole('img', { name: 'Pending' }).waitFor();

    await chat(editor.page).say('second thoughts');
    await chat(editor.page).row('second thoughts').getByRole('button', { name: 'Cancel' }).click();
    await chat(editor.page).row('second thoughts').waitFor({ state: 'detached' });

    await editor.kill();
    const { page } = editor;
    await status(page, 'Reconnecting');
    await showView(page);
    await treeRow(page, /^ben@localhost/)
      .first()
      .click();
    await soon(chat(page).bodies).toEqual([...EXCHANGE, 'just before the kill', 'written offline']);

    await server.start();
    await runCommand(page, 'Natter: Reconnect');
    ben = await startPeer(server, 'ben', 'secret');
    expect((await ben.nextMessage()).body).toBe('written offline');
  });

  it('the log holds no password and no message, and XML only when asked', async () => {
    const logged = () =>
      Object.entries(contentsOf(editor.logsDir))
        .filter(([name]) => name.endsWith('Natter.log'))
        .join();
    expect(logged()).toContain(`Online as ${ANA}`);
    expect(logged()).not.toMatch(/ssword-1|second line|written offline|<auth/);

    await editor.setSettings({ 'natter.traceStanzas': true });
    await editor.reload();
    await soon(logged).toMatch(/To localhost: <auth .*>\[hidden\]<\/auth>/);
    expect(logged()).not.toContain('ssword-1');
    await status(editor.page, 'Online');
  });

  it('Sign Out forgets the account', async () => {
    await runCommand(editor.page, 'Natter: Sign Out');
    await soon(() => editorTabs(editor.page)).toEqual([]);
    await editor.reload();
    await showView(editor.page);
    await editor.page.locator('.sidebar').getByRole('button', { name: 'Sign In' }).waitFor();
  });
});
