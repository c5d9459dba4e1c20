/**
 * A review in a room, in order: each step goes on from the last. Ana and Ben are in their own editors. In Ben's
 * newer commit the file has another name, and a twin of the function above it. Cat is in slixmpp.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { enter } from '../../support/clients/rooms';
import {
  commentThread,
  markedLines,
  openAt,
  position,
  pressGutter,
  takesKeys,
} from '../../support/editor/comments';
import { answerPrompt, quickInput, runCommand } from '../../support/editor/journey';
import { chat, inSteps, signIn, soon, threadIn, toast } from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { settingsFor, startProsody } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';
import { git, makeRepository, RETRY, writeFiles } from '../../support/workspace';

const ROOM = 'review@rooms.localhost';
const TWIN =
  'export async function poll(work) {\n  for (let attempt = 1; ; attempt++) {\n    if (await work()) return;\n    else {\n      await sleep(100 * attempt);\n    }\n  }\n}\n\n';
const BENS = RETRY.replace('export', `${TWIN}export`);
const withLast = (text, line) => text.replace(/await sleep\(100 \* attempt\);(?![^]*sleep)/, line);
const BENS_TITLE = 'Review · From src/retry.js';
const QUESTION =
  'Why 100? [Run](command:workbench.action.quit) ![x](http://localhost/x.png) $(bug) <b>';

describe('a review beside the code, in the installed .vsix', () => {
  let server, hers, his, ana, ben, cat, catsRoom, current;

  beforeAll(async () => {
    server = await startProsody();
    for (const name of ['ana', 'ben']) await server.register(name, 'secret');
    cat = await startPeer(server, 'cat', 'secret');
    const settings = {
      ...settingsFor(server),
      'files.autoSave': 'off',
      'comments.openView': 'never',
    };
    const options = { settings, builtIns: ['git', 'git-base', 'merge-conflict'] };
    hers = await startWorkbench({
      ...options,
      prepare: (folder) => void makeRepository(folder, { 'src/retry.js': RETRY }),
    });
    his = await startWorkbench({
      ...options,
      prepare(folder) {
        git(folder, 'clone', '-q', hers.workspaceDir, '.');
        git(folder, 'mv', 'src', 'lib');
        git(folder, 'mv', 'lib/retry.js', 'lib/backoff.js');
        git(writeFiles(folder, { 'lib/backoff.js': BENS }), 'commit', '-qam', 'Poll');
      },
    });
    [ana, ben] = [hers.page, his.page];
  });
  afterAll(() => Promise.all([hers?.dispose(), his?.dispose(), cat?.close(), server?.dispose()]));
  inSteps(() => current);

  const step = (page, name) => page.locator('.editor-actions').getByRole('button', { name });
  const catsLast = () => cat.stanzas.findLast((xml) => xml.includes('<body')) ?? '';
  async function saved(page, editor, path, text) {
    await page.keyboard.press('Control+s');
    await soon(() => readFileSync(join(editor.workspaceDir, path), 'utf8')).toBe(text);
  }
  async function suggest(page, comment) {
    await page.locator('.editor.modified .view-line').filter({ hasText: 'sleep' }).click();
    await page.keyboard.press('End');
    await page.keyboard.insertText(comment);
    await step(page, 'Send Suggestion').click();
  }

  it('all three join', async () => {
    catsRoom = await enter(cat, ROOM, 'cat');
    await catsRoom.configure({ roomname: 'Review' });
    for (const [name, page] of Object.entries({ ana, ben })) {
      await page.setViewportSize({ width: 1400, height: 1000 });
      await signIn((current = page), `${name}@localhost`, 'secret');
      await runCommand(page, 'Natter: Join Room');
      await answerPrompt(page, 'Join Room', ROOM);
      await chat(page).frame.getByRole('heading', { level: 1 }).getByText(ROOM).waitFor();
      await runCommand(page, 'View: Close All Editors');
    }
  });

  it('Ana comments from the gutter, and her words stay if she cancels', async () => {
    await openAt((current = ana), 'retry.js', 1);
    await pressGutter(ana, 9);
    const thread = commentThread(ana);
    await thread.type(QUESTION);
    await thread.press('Send Comment');
    await quickInput(ana).getByText('Send Comment').waitFor();
    await ana.keyboard.press('Escape');
    await quickInput(ana).waitFor({ state: 'hidden' });
    expect((await thread.typed()).replace(/\s/g, '')).toBe(QUESTION.replace(/\s/g, ''));
  });

  it('she suggests a change with it, and picks the room', async () => {
    await commentThread(ana).press('Add a Suggestion');
    await suggest(ana, ' // jitter');
    await commentThread(ana, 'Your suggested change is sent with this').press('Send Comment');
    await answerPrompt(ana, 'Send Comment', 'Review');
    await eventually(catsLast).toMatch(
      /Why 100\?.*\n`src\/retry.js:9` in project at \w+\n```[^]*Suggested change to/,
    );
    await soon(() => commentThread(ana).authors()).toEqual(['You']);
    expect(await markedLines(ana)).toEqual([9]);
  });

  it('Ben has it at the right line of the renamed file, as plain text', async () => {
    await openAt((current = ben), 'backoff.js', 1);
    await soon(() => markedLines(ben)).toEqual([18]);
    const thread = commentThread(ben);
    await soon(thread.bodies).toEqual([
      `${QUESTION}\n\nSuggested change:\n− await sleep(100 * attempt);\n+ await sleep(100 * attempt); // jitter`,
    ]);
    expect([await thread.title(), await thread.authors()]).toEqual([BENS_TITLE, ['ana']]);
    expect(await thread.widget.locator('.comment-body :is(a, img, b, .codicon)').count()).toBe(0);
  });

  it('it follows the line through unsaved edits, and a change on disk', async () => {
    await ben.keyboard.insertText('// a\n// b\n');
    await soon(() => markedLines(ben)).toEqual([20]);
    await runCommand(ben, 'File: Revert File');
    await soon(() => markedLines(ben)).toEqual([18]);
    writeFiles(his.workspaceDir, { 'lib/backoff.js': `${RETRY}\n${TWIN}` });
    await soon(() => markedLines(ben)).toEqual([9]);
    git(his.workspaceDir, 'checkout', '-q', '.');
    await soon(() => markedLines(ben)).toEqual([18]);
  });

  it('he answers there, which is a reply in the chat, and so does Cat from hers', async () => {
    const thread = commentThread(ben);
    await thread.type('No reason.');
    await thread.press('Reply');
    await eventually(catsLast).toMatch(/No reason\.<\/body>/);
    const [, root] = /<thread>(.*?)</.exec(catsLast());
    await catsRoom.send(
      `<body>Agreed</body><reply xmlns="urn:xmpp:reply:0" id="${root}"/>`,
      'id="agreed"',
    );
    await soon(() => commentThread(ana).authors()).toEqual(['You', 'ben', 'cat']);
    await thread.press('Show in Chat');
    await soon(() => threadIn(ben).bodies()).toEqual([
      expect.stringContaining('Why'),
      'No reason.',
      'Agreed',
    ]);
    await threadIn(ben).log.getByRole('button', { name: 'src/retry.js:9' }).click();
    await toast(ben, 'shared from src/retry.js, and is in lib/backoff.js here').waitFor();
    expect(await position(ben)).toMatch(/^Ln 18,/);
    await runCommand(ben, 'Notifications: Clear All Notifications');
  });

  it('he applies the suggestion to that line, and not to its twin', async () => {
    await commentThread(ben).press('Preview Suggestion');
    await toast(ben, 'The patch is for src/retry.js, which is lib/backoff.js here').waitFor();

    await step(ben, 'Apply Patch').click();
    await soon(() => ben.locator('.tab.dirty').count()).toBe(1);
    await takesKeys(ben, 'backoff.js');
    await saved(ben, his, 'lib/backoff.js', withLast(BENS, '$& // jitter'));
    await soon(() => commentThread(ben).title()).toBe(
      'Review · The code has changed since · From src/retry.js',
    );
    expect(await markedLines(ben)).toEqual([18]);
  });

  it('he resolves it, which folds it for both, and is a short reply to Cat', async () => {
    await commentThread(ben).press('Resolve');
    for (const page of [ben, ana])
      await soon(() => commentThread((current = page)).widget.count()).toBe(0);
    await eventually(catsLast).toMatch(/\n✓ Resolved<\/body>[^]*<reply /);
    await ben
      .frameLocator('iframe.webview')
      .frameLocator('#active-frame')
      .getByText('Resolved', { exact: true })
      .waitFor({ state: 'attached' });
  });

  it('Ana opens it again, and Ben suggests from his newer commit, which she fetches', async () => {
    // A folded thread is given up while its file is hidden, and comes back with it.
    await runCommand((current = ana), 'File: New Untitled Text File');
    await soon(() => markedLines(ana)).toEqual([]);
    await runCommand(ana, 'View: Close Editor');
    await soon(() => markedLines(ana)).toEqual([9]);
    await pressGutter(ana, 9);
    await commentThread(ana, 'Resolved').press('Reopen');
    await soon(() => commentThread((current = ben)).bodies()).toContain('↺ Reopened');
    await openAt(ben, 'backoff.js', 1);
    await ben.keyboard.press('Control+z');
    await saved(ben, his, 'lib/backoff.js', BENS);
    await soon(() => commentThread(ben).title()).toBe(BENS_TITLE);
    await commentThread(ben).press('Suggest a Change');
    await suggest(ben, ' // his');
    await soon(async () => (await commentThread((current = ana)).bodies()).at(-1)).toContain(
      '// his',
    );
    git(hers.workspaceDir, 'fetch', '-q', his.workspaceDir);
  });

  it('it conflicts with her unsaved edit, in the editor, and one Undo takes it back', async () => {
    await openAt(ana, 'retry.js', 9);
    await ana.keyboard.press('End');
    await ana.keyboard.insertText(' // hers');
    await commentThread(ana).press('Preview Suggestion');
    await ana.locator('.statusbar').getByText('Apply Patch with Conflicts').click();
    await toast(ana, 'Conflicts are marked in src/retry.js').waitFor();
    await ana.locator('.codelens-decoration').getByText('Accept Incoming Change').waitFor();
    await takesKeys(ana, 'retry.js');
    const line = '      await sleep(100 * attempt);';
    const conflict = `<<<<<<< yours\n${line} // hers\n=======\n${line} // his\n>>>>>>> patch`;
    await saved(ana, hers, 'src/retry.js', RETRY.replace(line, conflict));
    await ana.keyboard.press('Control+z');
    await saved(ana, hers, 'src/retry.js', withLast(RETRY, '$& // hers'));
  });

  it('without a commit, two places that fit are asked about, and none is said to be so', async () => {
    current = ben;
    await catsRoom.say('`lib/backoff.js:1`\n```\n      await sleep(100 * attempt);\n```');
    await catsRoom.say('`lib/backoff.js:2` in project\n```\nnothing(like, it);\n```');
    await catsRoom.say('--- a/lib/backoff.js\n+++ b/lib/backoff.js\n@@ -1 +1 @@\n-gone\n+x');
    await threadIn(ben).pane.getByRole('button', { name: 'Close Thread' }).click();
    const { log, row } = chat(ben);
    await log.getByRole('button', { name: 'lib/backoff.js:1' }).click();
    await quickInput(ben).getByText('} catch (error) {').click();
    await soon(() => position(ben)).toMatch(/^Ln 18,/);
    await log.getByRole('button', { name: 'lib/backoff.js:2' }).click();
    await toast(ben, 'is not in your backoff.js. This is the code as it was sent.').waitFor();
    await ben.locator('.view-line').getByText('nothing').waitFor();
    await runCommand(ben, 'Notifications: Clear All Notifications');
    await row('-gone').getByRole('button', { name: 'Preview Patch' }).click();
    await toast(ben, 'Hunk 1 does not fit lib/backoff.js').waitFor();
  });

  it('a setting turns the threads and the + off', async () => {
    current = ana;
    expect(await markedLines(ana)).toEqual([9]);
    await hers.setSettings({ 'natter.markDiscussedCode': false });
    await soon(() => ana.locator('.comment-range-glyph, .review-widget').count()).toBe(0);
  });
});
