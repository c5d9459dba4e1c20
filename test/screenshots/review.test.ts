/** `npm run screenshots`: threads beside the code, the question of two places, and a conflict, in each theme. */
import { mkdirSync } from 'node:fs';
import { it, onTestFinished } from 'vitest';
import { shareSuggestion } from '../../src/code/share';
import { writeSnippet } from '../../src/model/code/snippet';
import { VERDICTS } from '../../src/model/threads/thread';
import { loginFor, openTestAccount, PASSWORD } from '../support/account';
import { commentThread, openAt } from '../support/editor/comments';
import { answerPrompt, quickInput, runCommand } from '../support/editor/journey';
import { chat, signIn, soon } from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';
import { git, makeRepository, RETRY } from '../support/workspace';
import { shootThemes } from './themes';

const OUT = '.cache/screenshots';

it('photographs a review', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  for (const name of ['ana', 'ben']) await server.register(name, PASSWORD);
  const ben = await openTestAccount('ben@localhost');
  await ben.connect(loginFor(server));
  const editor = await startWorkbench({
    settings: { ...settingsFor(server), 'files.autoSave': 'off', 'comments.openView': 'never' },
    builtIns: ['git', 'git-base', 'merge-conflict'],
    prepare: (folder) => void makeRepository(folder, { 'retry.js': RETRY }),
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await signIn(page, 'ana@localhost', PASSWORD);
  await openAt(page, 'retry.js', 1);
  const room = await ben.createRoom('Platform', 'public');
  await runCommand(page, 'Natter: Join Room');
  await answerPrompt(page, 'Join Room', room);
  const { frame, log } = chat(page);
  await frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();

  const commit = git(editor.workspaceDir, 'rev-parse', 'HEAD').trim();
  const snippetOf = (firstLine, lastLine) => ({
    text: RETRY.split('\n')
      .slice(firstLine - 1, lastLine)
      .join('\n'),
    source: { path: 'retry.js', firstLine, lastLine, repository: 'project', commit },
  });
  async function thread(words, { text, source }, ...replies) {
    const { id } = await ben.send(
      room,
      `${words}\n${writeSnippet(source, { text, language: 'js' })}`,
    );
    await soon(async () => (await ben.message(id)).isReferable).toBe(true);
    for (const body of replies) await ben.send(room, body, { inThreadOf: id });
  }
  await thread('Is this still used?', snippetOf(1, 1), 'It is, below.', VERDICTS.resolved);
  const wait = snippetOf(8, 9);
  const suggestion = shareSuggestion(wait, wait.text.replace('100 *', 'Math.random() * 100 *'));
  await thread('Every client comes back at the same moment.', wait, suggestion);
  await commentThread(page, 'Suggested change').type('Good catch');

  async function inEachTheme(prefix) {
    await shootThemes(editor, `${OUT}/review-${prefix}`);
  }
  await inEachTheme('thread');
  const { width, height } = page.viewportSize();
  await page.setViewportSize({ width: 900, height });
  await runCommand(page, 'View: Toggle Primary Side Bar Visibility');
  await inEachTheme('narrow');
  await page.setViewportSize({ width, height });

  await openAt(page, 'retry.js', 9);
  await page.keyboard.press('End');
  await page.keyboard.insertText(' // Linear.');
  await commentThread(page).press('Preview Suggestion');
  await page.locator('.statusbar').getByText('Apply Patch with Conflicts').click();
  await page.locator('.view-line').getByText('yours').waitFor();
  await inEachTheme('conflict');

  await ben.send(room, '`retry.js:4`\n```\n}\n```');
  await ben.send(room, '--- a/retry.js\n+++ b/retry.js\n@@ -1 +1 @@\n-import\n+export');
  await log.getByRole('button', { name: 'retry.js:4' }).click();
  await quickInput(page).getByText('fits several places').waitFor();
  await inEachTheme('places');
});
