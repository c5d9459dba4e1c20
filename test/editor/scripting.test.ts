/** Search, rules, Do Not Disturb, a second extension and agents' tools, in order: each step goes on from the last. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { numbers } from '../support/account';
import { startPeer } from '../support/clients/peer';
import { hostRoom } from '../support/clients/rooms';
import { packCompanion } from '../support/editor/companion';
import { answerPrompt, quickInput, runCommand } from '../support/editor/journey';
import { chat, editorTabs, inSteps, signIn, soon, status, toast } from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';

const ANA = 'ana@localhost';
const RULES = [
  { when: [{ body: { pattern: '^(quiet|filler)|user', flags: 'i' } }], then: 'mute' },
  { when: [{ bodi: 'x' }], then: 'mute' },
  { when: [{ body: { pattern: 'urgent' } }], then: 'highlight' },
];

describe('finding and scripting in the installed .vsix', () => {
  const scratch = makeScratch('companion');
  let server, editor, page, ben;

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', 'secret');
    ben = await startPeer(server, 'ben', 'secret');
    const sought = { 20: 'call getUserById in the Café', 200: 'the user_id column' };
    await ben.sendAll(
      ANA,
      Array.from({ length: 400 }, (_, n) => sought[n] ?? `filler ${n}`),
    );
    editor = await startWorkbench({
      settings: {
        ...settingsFor(server),
        'files.simpleDialog.enable': true,
        'natter.doNotDisturbWhileDebugging': true,
        'natter.rules': RULES,
      },
      others: [await packCompanion(scratch.dir)],
    });
    page = editor.page;
  });
  afterAll(() =>
    Promise.all([editor?.dispose(), ben?.close(), server?.dispose(), scratch.remove()]),
  );
  inSteps(() => page);

  const hits = () =>
    quickInput(page).locator('.quick-input-list-row:first-child .label-name').allInnerTexts();
  const marked = () => chat(page).log.locator('.marked .body');
  const toolAnswer = () => page.locator('[id="acme.companion.answer"]').textContent();
  const clear = async () => {
    await runCommand(page, 'View: Close All Editors');
    await runCommand(page, 'Notifications: Clear All Notifications');
  };
  async function agree(command, question, button = 'Yes') {
    await runCommand(page, command);
    const dialog = page.locator('.monaco-dialog-box').filter({ hasText: question });
    await dialog.getByRole('button', { name: button }).click();
  }

  it('a bad rule is named, and the command that sends is refused until it is allowed', async () => {
    await toast(page, 'Rule 2 of natter.rules is not used: "bodi"').waitFor();
    await signIn(page, ANA, 'secret');
    await runCommand(page, 'Companion: Send');
    await page
      .getByText(/only while the setting natter.allowExtensions is on/)
      .first()
      .waitFor();
    await page.keyboard.press('Escape');
  });

  it("an agent's tool is refused until the setting is on", async () => {
    await runCommand(page, 'Companion: Search');
    await soon(toolAnswer).toContain("Tool failed: The user has not turned on Natter's tools");
  });

  it('a search answers as the user types, and opens a hit in its place', async () => {
    await soon(async () => await page.locator('.statusbar .codicon-sync').count()).toBe(0);
    await runCommand(page, 'Natter: Search Messages');
    await page.getByPlaceholder(/^Words, and from/).pressSequentially('use');
    await soon(hits).toEqual(['the user_id column', 'call getUserById in the Café']);
    await page.keyboard.type('r from:ben cafe');
    await soon(hits).toEqual(['call getUserById in the Café']);
    await page.keyboard.press('Enter');
    await soon(() => marked().allInnerTexts()).toEqual(['call getUserById in the Café']);
    expect((await chat(page).bodies()).slice(19, 22)).toEqual([
      'filler 19',
      'call getUserById in the Café',
      'filler 21',
    ]);
  });

  it('Ctrl+F finds beyond what the panel holds', async () => {
    const { frame, composer } = chat(page);
    await composer.press('Control+f');
    await frame.getByRole('textbox', { name: 'Find in conversation' }).fill('user');
    await frame.getByText('1 of 2').waitFor();
    await soon(() => marked().allInnerTexts()).toEqual(['the user_id column']);
    await page.keyboard.press('Enter');
    await soon(() => marked().allInnerTexts()).toEqual(['call getUserById in the Café']);
    await page.keyboard.press('Escape');
    await frame.getByRole('search').waitFor({ state: 'detached' });
  });

  it('a conversation is exported', async () => {
    const file = join(editor.workspaceDir, 'ben.jsonl');
    await runCommand(page, 'Natter: Export Conversation');
    await answerPrompt(page, 'Export Conversation', 'JSON');
    await soon(() => quickInput(page).locator('input[type=text]').inputValue()).toMatch(
      /ben@localhost.jsonl$/,
    );
    await answerPrompt(page, 'Export Conversation', file);
    await page.getByText('The conversation is exported').waitFor();
    expect(readFileSync(file, 'utf8').trimEnd().split('\n')).toHaveLength(400);
  });

  it('Do Not Disturb, by hand or while debugging, holds notifications and sums them up', async () => {
    await clear();
    for (const [start, stop, bodies, sum] of [
      [
        'Natter: Do Not Disturb',
        'Natter: Do Not Disturb',
        ['one', 'quiet please', 'urgent'],
        '2 messages',
      ],
      ['Companion: Debug', 'Debug: Stop', ['four'], '1 message'],
    ]) {
      await runCommand(page, start);
      await status(page, 'Do not disturb');
      const before = Number(
        await page
          .locator('.activitybar [aria-label^=Natter] .badge-content')
          .first()
          .textContent(),
      );
      for (const body of bodies) await ben.send(ANA, body);
      await soon(() =>
        page.locator('.activitybar [aria-label^=Natter] .badge-content').first().textContent(),
      ).toBe(String(before + bodies.length));
      expect(await toast(page, 'ben@localhost').count()).toBe(0);
      await runCommand(page, stop);
      await toast(page, `${sum} came during Do Not Disturb: ben@localhost`).waitFor();
      await runCommand(page, 'Notifications: Clear All Notifications');
    }
  });

  it('keys go to what is unread and to any conversation, and a rule highlights', async () => {
    await page.keyboard.press('Shift+Alt+U');
    await chat(page).log.getByText('New messages').waitFor();
    await chat(page)
      .frame.getByRole('button', { name: /New messages|Jump/ })
      .click({ timeout: 3000 })
      .catch(() => undefined);
    await soon(() => chat(page).log.locator('.for-me .body').allInnerTexts()).toEqual(['urgent']);
    await clear();
    await page.keyboard.press('Shift+Alt+J');
    await answerPrompt(page, 'Go to a conversation', 'ben');
    await chat(page).composer.waitFor();
  });

  it('a link opens a conversation or offers a room, and sends nothing', async () => {
    const { room } = await hostRoom(ben);
    const scheme = (await page.getByText(/^Companion on /).innerText()).split(' ').at(-1).trim();
    async function follow(path) {
      await runCommand(page, 'Developer: Open URL');
      await answerPrompt(page, 'URL to open', `${scheme}://natter.natter/${path}`);
      await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Open' }).click();
    }
    await follow('chat/cat@localhost?body=hello');
    await soon(() => editorTabs(page)).toContain('cat@localhost');
    await chat(page).log.getByText('This is the start').waitFor();
    expect([await chat(page).bodies(), await chat(page).composer.inputValue()]).toEqual([[], '']);
    await follow(`join/${room}`);
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Join' }).click();
    await chat(page).frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();
  });

  it('once they are on, the tools search and leave a draft, and the user is asked', async () => {
    await clear();
    await editor.setSettings({ 'natter.allowExtensions': true, 'natter.agentTools': true });
    await editor.reload();
    await status(page, 'Online');
    await agree('Companion: Search', 'messages that match getUserById');
    await soon(toolAnswer).toMatch(/quoted material.*"text":"call getUserById in the Café"/);

    await agree('Companion: Draft', 'a draft for ben@localhost');
    const notice = toast(page, 'An agent has left a draft for ben@localhost');
    await notice.getByRole('button', { name: 'Review' }).click();
    const { frame, composer } = chat(page);
    const draft = frame.getByRole('group', { name: 'Draft from an agent' });
    await draft.getByRole('button', { name: 'Discard' }).click();
    await draft.waitFor({ state: 'detached' });
    await composer.fill('My own');
    await agree('Companion: Draft', 'a draft for ben@localhost');
    await draft.getByText('From an agent', { exact: true }).waitFor();
    expect(await composer.inputValue()).toBe('My own');
    await runCommand(page, 'Notifications: Clear All Notifications');
    await draft.getByRole('button', { name: 'Add to Message' }).click();
    await soon(() => composer.inputValue()).toBe('My own\nFrom an agent\n');
  });

  it('a locked conversation is read only between the user allowing and stopping that', async () => {
    const { frame } = chat(page);
    await frame.getByRole('button', { name: /Turn Encryption On/ }).click();
    const unlock = frame.getByRole('button', { name: /Turn Encryption Off/ });
    await unlock.waitFor();
    await agree('Companion: Allow', 'read your encrypted conversation with ben@localhost', 'Allow');
    await agree('Companion: Read', 'your conversation with ben@localhost');
    await soon(toolAnswer).toContain('"text":"urgent"');
    await runCommand(page, 'Natter: Stop Agents Reading Encrypted Messages');
    await answerPrompt(page, 'Stop Agents Reading', 'ben');
    await toast(page, 'Agents cannot read what is encrypted').waitFor();
    await runCommand(page, 'Companion: Read');
    await soon(toolAnswer).toContain('Tool failed: That conversation is encrypted');
    await runCommand(page, 'Notifications: Clear All Notifications');
    await unlock.click();
    await unlock.waitFor({ state: 'detached' });
  });

  it("once allowed, the manual's extension answers each message once, in five windows", async () => {
    await clear();
    const windows = [page];
    while (windows.length < 5) windows.push(await editor.newWindow());
    for (const window of windows) {
      await window.getByText(/^Companion on /).waitFor();
      await status(window, 'Online');
    }
    for (const n of numbers(0, 10)) await ben.send(ANA, `!ping ${n}`);
    await soon(() => ben.messages.length).toBeGreaterThanOrEqual(10);
    // By the time that each window has sent, any second answer of its own is before that.
    for (const window of windows) {
      await runCommand(window, 'Companion: Send');
      await ben.nextMessage(({ body }) => body === 'From a command');
    }
    expect(ben.messages.map(({ body }) => body).sort()).toEqual([
      ...windows.map(() => 'From a command'),
      ...numbers(0, 10).map((n) => `pong ${n}`),
    ]);
  }, 240_000);
});
