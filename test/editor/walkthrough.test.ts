/** A new user follows Get Started, and each step is ticked when it is done. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { answerPrompt, quickInput } from '../support/editor/journey';
import { enterCredentials, inSteps, soon, status, treeRow } from '../support/editor/natter';
import { openWalkthrough } from '../support/editor/walkthrough';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';

describe('the walkthrough', () => {
  let server, editor, steps;

  beforeAll(async () => {
    server = await startProsody();
    for (const user of ['ana', 'ben']) await server.register(user, 'secret');
    editor = await startWorkbench({
      settings: settingsFor(server),
      prepare: (folder) => void writeFileSync(join(folder, 'notes.txt'), 'one line\n'),
    });
    await editor.page.setViewportSize({ width: 1440, height: 900 });
  });
  afterAll(() => Promise.all([editor?.dispose(), server?.dispose()]));
  inSteps(() => editor.page);

  it('opens from the welcome view, in words and with nothing ticked', async () => {
    const { page } = editor;
    steps = await openWalkthrough(page);
    expect(await page.locator('.getting-started-step .step-title').allInnerTexts()).toEqual([
      'Sign in',
      'Add a contact or join a room',
      'Share code',
      'Search your history',
      'Encrypt a conversation',
    ]);
    expect(await steps.done()).toEqual([]);
  });

  it('signing in is ticked once online, and not for a wrong password', async () => {
    const { page } = editor;
    await steps.choose('account', 'Sign In');
    await enterCredentials(page, 'ana@localhost', 'wrong');
    await quickInput(page).getByText('refused the password').waitFor();
    expect(await steps.done()).toEqual([]);
    await answerPrompt(page, 'refused the password', 'secret');
    await status(page, 'Online');
    await soon(steps.done).toEqual(['account']);
  });

  it('a contact is added', async () => {
    await steps.choose('people', 'Add Contact');
    await answerPrompt(editor.page, 'Add Contact', 'ben@localhost');
    await treeRow(editor.page, /^ben@localhost/).waitFor();
    await soon(steps.done).toEqual(['account', 'people']);
  });

  it('search and encryption start from their buttons', async () => {
    const { page } = editor;
    await steps.choose('search', 'Search Messages');
    await page.getByPlaceholder(/^Words/).press('Escape');
    await steps.choose('encryption', 'Set Encryption');
    await answerPrompt(page, 'Set Encryption', 'ben@localhost');
    await answerPrompt(page, 'Encryption for', 'Encrypted');
    await soon(steps.done).toEqual(['account', 'people', 'search', 'encryption']);
  });

  it('a file opens, and sharing from the file ticks the last step', async () => {
    const { page } = editor;
    expect(await steps.done()).not.toContain('code');
    await steps.choose('code', 'Show Your Files');
    await treeRow(page, 'notes.txt').click();
    await page.locator('.view-line').getByText('one line').click();
    await page.keyboard.press('Shift+Alt+S');
    await quickInput(page).getByText('Share Selection').waitFor();
    await page.keyboard.press('Escape');
    await page
      .locator('.tabs-container .tab')
      .getByText(/^(Welcome|Walkthrough)/)
      .click();
    await soon(steps.done).toEqual(['account', 'people', 'code', 'search', 'encryption']);
  });
});
