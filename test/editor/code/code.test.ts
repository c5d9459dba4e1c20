/**
 * Two users, each in their own editor on their own clone, in order: each step goes on from the last.
 * Ben's is untrusted, is on no local path, has a second folder beside it, and has the file further down, with CRLF and a byte-order mark.
 */
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { startPeer } from '../../support/clients/peer';
import { openAt, position, takesKeys } from '../../support/editor/comments';
import { packCompanion } from '../../support/editor/companion';
import { answerPrompt, quickInput, runCommand } from '../../support/editor/journey';
import {
  chat,
  inSteps,
  panelButton,
  signIn,
  soon,
  startConversation,
  threadIn,
  toast,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { settingsFor, startProsody } from '../../support/servers/servers';
import { git, makeRepository, RETRY, writeFiles } from '../../support/workspace';

const [ANA, BEN] = ['ana@localhost', 'ben@localhost'];
const PATH = 'src/net work/récupère.js';
const asBens = (text) => `\ufeff${'// A note.\n'.repeat(7)}${text}`.replaceAll('\n', '\r\n');
const SUGGESTED = RETRY.replace('attempt);\n    }', 'attempt); // jitter\n    }');

describe('code in conversation, in the installed .vsix', () => {
  const scratch = makeScratch('companion');
  let server, hers, his, ana, ben, cat, current;

  beforeAll(async () => {
    server = await startProsody({ config: 'http_file_share_size_limit = 100000' });
    for (const name of ['ana', 'ben']) await server.register(name, 'secret');
    cat = await startPeer(server, 'cat', 'secret');
    const settings = {
      ...settingsFor(server),
      'files.autoSave': 'off',
      // The first thread beside the code would open that view over the terminal.
      'comments.openView': 'never',
      'terminal.integrated.gpuAcceleration': 'off',
    };
    hers = await startWorkbench({
      isStock: true,
      settings,
      prepare: (folder) =>
        void makeRepository(
          folder,
          { [PATH]: RETRY, 'data.json': '{ "a": }\n' },
          'https://ana:hunter22@github.com/acme/shop.git',
        ),
    });
    his = await startWorkbench({
      isStock: true,
      settings: {
        ...settings,
        'security.workspace.trust.enabled': true,
        'security.workspace.trust.startupPrompt': 'never',
        'security.workspace.trust.banner': 'never',
      },
      others: [await packCompanion(scratch.dir)],
      prepare(folder) {
        git(folder, 'clone', '-q', hers.workspaceDir, 'clone');
        const folders = [
          { path: 'other' },
          { uri: `far://box/${Buffer.from(folder).toString('hex')}/clone` },
        ];
        writeFiles(folder, {
          [`clone/${PATH}`]: asBens(RETRY),
          [`other/${PATH}`]: 'unrelated\n',
          'both.code-workspace': JSON.stringify({ folders }),
        });
        return join(folder, 'both.code-workspace');
      },
    });
    [ana, ben] = [hers.page, his.page];
    await signIn((current = ana), ANA, 'secret');
    await signIn((current = ben), BEN, 'secret');
  });
  afterAll(() =>
    Promise.all([
      hers?.dispose(),
      his?.dispose(),
      cat?.close(),
      server?.dispose(),
      scratch.remove(),
    ]),
  );
  inSteps(() => current);

  const namesOf = (tabs) =>
    tabs.evaluateAll((all) => all.map((tab) => tab.ariaLabel.split(', ')[0]));
  const editorTabs = (page) => namesOf(page.locator('.tabs-container .tab'));
  const activeTab = async (page) =>
    (await namesOf(page.locator('.editor-group-container.active .tab.active')))[0];
  const step = (page, name) => page.locator('.editor-actions').getByRole('button', { name });
  const hisFile = (path = PATH) => join(his.workspaceDir, 'clone', path);
  const cardsIn = (pane) => pane.getByRole('group', { name: /^To be sent/ });
  /** Sends the card that a command has put into the composer, and gives the message as editing shows it. */
  async function sendComposed(page, holding) {
    const { frame, composer } = chat(page);
    const card = cardsIn(frame);
    await card.waitFor();
    for (const unfold of await card.getByRole('button', { name: /^Show all/ }).all())
      await unfold.click();
    await soon(() => card.innerText()).toContain(holding);
    expect(await composer.inputValue()).toBe('');
    await composer.press('Enter');
    await card.waitFor({ state: 'detached' });
    await composer.press('ArrowUp');
    await soon(() => composer.inputValue()).toContain(holding);
    const text = await composer.inputValue();
    await composer.press('Escape');
    await soon(() => composer.inputValue()).toBe('');
    return text;
  }
  async function shareWithCat(title, holding) {
    await answerPrompt(ana, title, cat.jid);
    await chat(ana).frame.getByRole('heading', { level: 1 }).getByText(cat.jid).waitFor();
    await sendComposed(ana, holding);
    return (await cat.nextMessage()).body;
  }

  it('Ana shares a selection by its key, and the code stays in view with a mark', async () => {
    current = ana;
    await ana.locator('[id="status.scm.0"]').first().waitFor();
    await openAt(ana, 'récupère.js', 8);
    for (const key of ['Shift+ArrowDown', 'Shift+ArrowDown', 'Shift+Alt+S'])
      await ana.keyboard.press(key);
    await answerPrompt(ana, 'Share Selection', BEN);
    const commit = git(hers.workspaceDir, 'rev-parse', 'HEAD').trim();
    expect((await sendComposed(ana, 'attempt')).split('\n')).toEqual([
      `\`${PATH}:8-9\` in shop at ${commit.slice(0, 10)}`,
      '```javascript',
      ...RETRY.split('\n').slice(7, 9),
      '```',
      `https://github.com/acme/shop/blob/${commit}/src/net%20work/r%C3%A9cup%C3%A8re.js#L8-L9`,
    ]);
    await ana.locator('.codelens-decoration').getByText(`Discussed with ${BEN}`).waitFor();
  });

  it('Ben opens it in his own clone, where its lines have moved', async () => {
    current = ben;
    await ben.getByText('Restricted Mode').first().waitFor();
    const { log } = await startConversation(ben, ANA);
    await log.getByRole('button', { name: `${PATH}:8-9` }).click();
    await soon(() => position(ben)).toMatch(/^Ln 16, Col 34 \(\d+ selected\)/);
    await log.getByRole('button', { name: 'Compare' }).click();
    await toast(ben, 'récupère.js:15-16').waitFor();
  });

  it('Ben suggests a change, which Ana previews, applies, undoes and redoes', async () => {
    await chat(ben).log.getByRole('button', { name: 'Suggest Change' }).click();
    await ben.locator('.editor.modified .view-line').filter({ hasText: 'sleep' }).click();
    await ben.keyboard.press('End');
    await ben.keyboard.insertText(' // jitter');
    await step(ben, 'Send Suggestion').click();
    expect(await sendComposed(ben, 'jitter')).toContain('@@ -8,2 +8,2 @@');
    await soon(() => editorTabs(ben)).toEqual([ANA, 'récupère.js']);

    current = ana;
    const file = join(hers.workspaceDir, PATH);
    await chat(ana).log.getByRole('button', { name: 'Preview Patch' }).click();
    await ana.locator('.editor.modified .view-line').filter({ hasText: 'jitter' }).waitFor();
    expect(await ana.locator('.tab.dirty').count()).toBe(0);
    await step(ana, 'Apply Patch').click();
    await soon(() => editorTabs(ana)).toEqual(['récupère.js', BEN]);
    await takesKeys(ana, 'récupère.js');
    for (const [keys, text] of [
      [[], SUGGESTED],
      [['Control+z'], RETRY],
      [['Control+y'], SUGGESTED],
    ]) {
      for (const key of [...keys, 'Control+s']) await ana.keyboard.press(key);
      await soon(() => readFileSync(file, 'utf8')).toBe(text);
    }
  });

  it('a patch that is there already says so, and changed code can be compared', async () => {
    const { log } = chat(ana);
    await log.getByRole('button', { name: 'Preview Patch' }).click();
    await toast(ana, 'Your files have these changes already').waitFor();
    await log.locator('.source').click();
    await toast(ana, 'This code differs').getByRole('button', { name: 'Compare' }).click();
    await soon(() => activeTab(ana)).toContain('(as shared ↔ yours)');
    await runCommand(ana, 'View: Close Editor');
    await runCommand(ana, 'Notifications: Clear All Notifications');
  });

  it('Ana shares her changes, which Ben applies as one edit that keeps his line endings', async () => {
    writeFiles(hers.workspaceDir, { 'docs/new.txt': 'New\n' });
    await runCommand(ana, 'Natter: Share Changes');
    await ana.locator('.quick-input-list').getByText('docs/new.txt').waitFor();
    await ana.keyboard.press('Enter');
    await answerPrompt(ana, 'Pick a contact', BEN);
    await sendComposed(ana, 'new file mode');

    current = ben;
    await chat(ben).row('new file mode').getByRole('button', { name: 'Preview Patch' }).click();
    await ben.locator('.multiDiffEditor').getByText('new.txt').first().waitFor();
    expect(existsSync(hisFile('docs/new.txt'))).toBe(false);
    await ben.locator('.statusbar').getByText('Apply Patch').click();
    await soon(() => ben.locator('.multiDiffEditor').count()).toBe(0);
    await runCommand(ben, 'File: Save All Files');
    await soon(() => readFileSync(hisFile(), 'utf8')).toBe(asBens(SUGGESTED));
    expect(readFileSync(hisFile('docs/new.txt'), 'utf8')).toBe('New\n');

    await ben.keyboard.press('Control+z');
    await soon(() => existsSync(hisFile('docs/new.txt'))).toBe(false);
    await runCommand(ben, 'File: Save All Files');
    await soon(() => readFileSync(hisFile(), 'utf8')).toBe(asBens(RETRY));
  });

  it('from another client, a stack trace has links, unknown code opens read-only, and a patch stays inside', async () => {
    await cat.send(
      BEN,
      `\`\`\`\nError\n  at f (/srv/shop/data.json:1:6)\n  at g (/srv/shop/absent.js:1:1)\n\`\`\``,
    );
    await cat.send(BEN, '`lib/far.py:3` in elsewhere\n```python\nprint(1)\n```');
    await cat.send(BEN, '```\n--- /dev/null\n+++ b/.git/hooks/pre-commit\n@@ -0,0 +1 @@\n+x\n```');
    await runCommand(ben, 'View: Close All Editors');
    const { log } = await startConversation(ben, cat.jid);
    await soon(() => log.locator('pre').getByRole('button').allInnerTexts()).toEqual([
      '/srv/shop/data.json:1:6',
    ]);
    await log.locator('pre').getByRole('button').click();
    await soon(async () => [await activeTab(ben), await position(ben)]).toEqual([
      'data.json',
      'Ln 1, Col 6',
    ]);
    await log.getByRole('button', { name: 'lib/far.py:3' }).click();
    await soon(() => activeTab(ben)).toBe('far.py');
    await takesKeys(ben, 'far.py');
    await ben.keyboard.type('x');
    await ben.getByText('Cannot edit in read-only editor').first().waitFor();
    await runCommand(ben, 'Notifications: Clear All Notifications');
    await log.getByRole('button', { name: 'Preview Patch' }).click();
    await toast(ben, "will not touch .git/hooks/pre-commit: it is among Git's own files").waitFor();
    symlinkSync(hers.workspaceDir, join(his.workspaceDir, 'other/door'));
    await cat.send(
      BEN,
      '```\n--- door/data.json\n+++ door/data.json\n@@ -1 +1 @@\n-{ "a": }\n+{}\n```',
    );
    await runCommand(ben, 'Notifications: Clear All Notifications');
    await chat(ben).row('door').getByRole('button', { name: 'Preview Patch' }).click();
    await toast(ben, 'it leads through a symbolic link').waitFor();
  });

  it('slixmpp gets plain text for a selection, a suggestion, changes and a problem', async () => {
    current = ana;
    await openAt(ana, 'récupère.js', 1);
    await runCommand(ana, 'Natter: Share Selection');
    expect(await shareWithCat('Share Selection', 'import')).toMatch(
      /^`src.*:1` in shop at \w+\n```javascript\nimport .*\n```\nhttps:\S+#L1$/,
    );

    await chat(ana).log.getByRole('button', { name: 'Suggest Change' }).click();
    await ana.locator('.editor.modified .view-line').filter({ hasText: 'import' }).click();
    await ana.keyboard.press('Home');
    await ana.keyboard.insertText('// ');
    await runCommand(ana, 'Natter: Send Suggestion');
    await sendComposed(ana, 'Suggested');
    expect((await cat.nextMessage()).body).toMatch(
      /Suggested change to .*\n```diff\n--- a\/src.*\n.*\n@@ -1,1 \+1,1 @@\n-import.*\n\+\/\/ import.*\n```$/,
    );

    await runCommand(ana, 'Natter: Share Changes');
    await ana.locator('.quick-input-list').getByText('docs/new.txt').click();
    await ana.keyboard.press('Enter');
    expect(await shareWithCat('Pick a contact', 'Changes')).toMatch(
      /^Changes in shop at \w+:\n```diff\ndiff --git a\/src[^]*\+ +await sleep.*jitter[^]*\n```$/,
    );

    await openAt(ana, 'data.json', 1);
    await ana.locator('.squiggly-error').first().waitFor();
    await runCommand(ana, 'Natter: Share Problem');
    expect(await shareWithCat('Share Problem', 'Error')).toMatch(
      /^Error \(json 516\): Value expected\n`data.json:1` in shop.*\n```json\n\{ "a": \}\n```/,
    );
    expect(cat.messages.map(({ xml }) => xml).join()).not.toMatch(
      new RegExp(`hunter22|${hers.workspaceDir}`),
    );
  });

  it("a terminal's selection is shared as clean text, and the clipboard stays as it was", async () => {
    const clipboard = () => ana.evaluate('navigator.clipboard.readText()');
    await ana.evaluate("navigator.clipboard.writeText('mine')");
    await runCommand(ana, 'View: Toggle Terminal');
    await ana.locator('.xterm-rows').getByText('project').first().waitFor();
    // Not on the prompt, whose element is replaced each time that it is drawn.
    await ana.locator('.xterm-screen').filter({ hasText: 'project' }).click({ force: true });
    await ana.keyboard.type(`clear; printf '\\033[31mFAIL\\033[0m %s/data.json:1\\n' "$PWD"\n`);
    const line = ana.locator('.xterm-rows > div').filter({ hasText: /^FAIL/ });
    await line.waitFor();
    await runCommand(ana, 'Natter: Share Terminal Selection');
    await toast(ana, 'Select some text in a terminal first').waitFor();
    await runCommand(ana, 'Notifications: Clear All Notifications');
    await quickInput(ana).waitFor({ state: 'hidden' });
    await line.click({ clickCount: 3, force: true, position: { x: 10, y: 5 } });
    await runCommand(ana, 'Natter: Share Terminal Selection');
    expect(await shareWithCat('Share Terminal', 'FAIL')).toBe('```\nFAIL data.json:1\n```');
    expect(await clipboard()).toBe('mine');
    await runCommand(ana, 'View: Toggle Panel Visibility');
  });

  it('the mark leads back to the conversation, and a setting turns it off', async () => {
    await openAt(ana, 'récupère.js', 1);
    await soon(() => ana.locator('.codelens-decoration').allInnerTexts()).toHaveLength(2);
    // The editor first shows the marks that it remembers, as text that leads nowhere.
    await ana.locator('.codelens-decoration a').getByText(`Discussed with ${BEN}`).click();
    await chat(ana)
      .log.locator('.marked')
      .filter({ hasText: `${PATH}:8-9` })
      .waitFor();
    await hers.setSettings({ 'natter.markDiscussedCode': false });
    await soon(() => ana.locator('.codelens-decoration').count()).toBe(0);
  });

  it('a secret is asked about, and comes back if the answer is no', async () => {
    const token = `ghp_${'a1B2'.repeat(9)}`;
    const { say, composer, bodies } = chat(ana);
    const dialog = ana
      .locator('.monaco-dialog-box')
      .filter({ hasText: 'looks like a GitHub token' });
    await say(token);
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    await soon(() => composer.inputValue()).toBe(token);
    expect(await bodies()).not.toContain(token);
    await composer.press('Enter');
    await dialog.getByRole('button', { name: 'Send Anyway' }).click();
    await soon(bodies).toContain(token);
    await say(`first ${token} then ${token}`);
    await dialog.getByRole('button', { name: 'Mask and Send' }).waitFor();
    // Enter presses the first button.
    await ana.keyboard.press('Enter');
    await soon(bodies).toContain('first [masked] then [masked]');
    expect((await bodies()).filter((body) => body.includes(token))).toEqual([token]);
  });

  it('what is too large for a message is offered as a file', async () => {
    const { say, frame, log } = chat(ana);
    await say('word '.repeat(14_000));
    await frame.getByRole('button', { name: 'Send as File' }).click();
    await log.getByText('message.txt').waitFor();
  });

  const prompts = () => ana.locator('.terminal-wrapper.active .terminal-command-decoration');
  async function newTerminal() {
    await runCommand(ana, 'Terminal: Create New Terminal');
    await ana
      .locator('.terminal-wrapper.active .xterm-rows')
      .getByText('project')
      .first()
      .waitFor();
  }
  /** Resolves at the prompt that follows this output. */
  async function runInTerminal(line, lastOutput) {
    await runCommand(ana, 'Terminal: Focus Terminal');
    await ana.locator('.terminal-wrapper.active .xterm.focus').waitFor();
    await ana.keyboard.type(`${line}\n`);
    await ana
      .locator('.terminal-wrapper.active .xterm-rows')
      .filter({ hasText: new RegExp(`${lastOutput}.*project`) })
      .waitFor();
  }
  async function lastCommandFails(words) {
    await runCommand(ana, 'Natter: Share Last Command');
    await toast(ana, words).waitFor();
    await runCommand(ana, 'Notifications: Clear All Notifications');
  }
  async function stageLastCommand() {
    await runCommand(ana, 'Natter: Share Last Command');
    await answerPrompt(ana, 'Share Last Command', cat.jid);
    await cardsIn(chat(ana).frame).waitFor();
  }

  it('Share Last Command says why there is nothing to share', async () => {
    await runCommand(ana, 'Terminal: Kill All Terminals');
    await lastCommandFails('No terminal is open');
    await hers.setSettings({ 'terminal.integrated.shellIntegration.enabled': false });
    await newTerminal();
    await lastCommandFails('has no shell integration');
    await runCommand(ana, 'Terminal: Kill All Terminals');
    await hers.setSettings({ 'terminal.integrated.shellIntegration.enabled': true });
    await newTerminal();
    await prompts().first().waitFor();
    await lastCommandFails('has seen no command');
  });

  it('the last command goes with its exit code and its clean output', async () => {
    await runInTerminal('echo $((6 * 7))th', '42th');
    await runCommand(ana, 'Natter: Share Last Command');
    expect(await shareWithCat('Share Last Command', '42th')).toBe(
      'Exit code 0:\n```console\n$ echo $((6 * 7))th\n42th\n```',
    );

    const failing = `printf '1%%\\r\\033[31mFAIL\\033[0m %s/data.json\\n' "$PWD"; (exit 3)`;
    await runInTerminal(failing, 'FAIL /\\S+json');

    await ana
      .locator('.terminal-wrapper.active .xterm-screen')
      .click({ button: 'right', force: true });
    await ana.getByRole('menuitem', { name: 'Share Last Command' }).hover();
    await ana.keyboard.press('Enter');
    expect(await shareWithCat('Share Last Command', 'FAIL')).toBe(
      `Exit code 3:\n\`\`\`console\n$ ${failing}\nFAIL data.json\n\`\`\``,
    );
  });

  it('long output goes as a file, which is removed with its card and asked about like any other', async () => {
    const { frame, composer, log } = chat(ana);
    const file = frame.locator('.composer').getByRole('group', { name: 'output.txt' });
    await runInTerminal(`printf 'ghp_%s\\n' ${'a1B2'.repeat(9)}; seq -f 'row %g' 60`, 'row 60');
    await stageLastCommand();
    await file.waitFor();
    await cardsIn(frame).getByRole('button', { name: 'Remove' }).click();
    await file.waitFor({ state: 'detached' });

    await stageLastCommand();
    await composer.press('Enter');
    expect((await cat.nextMessage()).body).toMatch(
      /^Exit code 0 \(output shortened\):\n```console\n\$ printf .*\n\[…\]\nrow 51\n[^]*row 60\n```$/,
    );
    await ana
      .locator('.monaco-dialog-box')
      .filter({ hasText: 'output.txt has what looks like a GitHub token' })
      .getByRole('button', { name: 'Send Anyway' })
      .click();
    expect((await cat.nextMessage()).body).toMatch(/^https:.*\/output\.txt$/);
    await log.getByText('output.txt').click();
    await ana
      .locator('.view-line')
      .filter({ hasText: /^row\s1$/ })
      .waitFor();
    await runCommand(ana, 'View: Close Editor');
  });

  it('if the server refuses the file, the end of the output goes alone', async () => {
    const { frame, composer } = chat(ana);
    await runInTerminal("seq -f 'row %g' 15000", 'row 15000');
    await stageLastCommand();
    await soon(() => frame.getByRole('alert').innerText()).toMatch(
      /^Only the end of the output will be sent\. output\.txt is .* takes files of up to/,
    );
    expect(
      await frame.locator('.composer').getByRole('group', { name: 'output.txt' }).count(),
    ).toBe(0);
    await composer.press('Enter');
    expect((await cat.nextMessage()).body).toMatch(/row 15000\n```$/);
    await runCommand(ana, 'Terminal: Kill All Terminals');
  });

  async function shareLine(line, count) {
    await openAt(ana, 'récupère.js', line);
    await runCommand(ana, 'Natter: Share Selection');
    await answerPrompt(ana, 'Share Selection', cat.jid);
    await soon(() => cardsIn(chat(ana).frame).count()).toBe(count);
  }
  const cardTitles = () => chat(ana).frame.locator('.card-title').allInnerTexts();

  it('shared code waits as a card, which warns until its commit is pushed', async () => {
    const { frame, composer } = chat(ana);
    await composer.fill('Why?');
    await shareLine(1, 1);
    expect([await composer.inputValue(), await cardTitles()]).toEqual(['Why?', [`${PATH}:1`]]);
    await cardsIn(frame).locator('.hljs-keyword').getByText('import').waitFor();
    const warning = cardsIn(frame).getByText('will not work until you push');
    await warning.waitFor();
    // This line differs from the commit, so it has no link.
    await shareLine(9, 2);
    expect(await warning.count()).toBe(1);

    await openAt(ana, 'récupère.js', 1);
    git(scratch.dir, 'init', '-q', '--bare', 'mirror');
    git(hers.workspaceDir, 'remote', 'add', 'mirror', join(scratch.dir, 'mirror'));
    git(hers.workspaceDir, 'push', '-q', 'mirror', 'HEAD');
    await composer.click();
    await warning.waitFor({ state: 'detached' });
  });

  it('a card is removed by keyboard, and Up edits nothing while one waits', async () => {
    const { frame, composer } = chat(ana);
    await shareLine(3, 3);
    await composer.fill('');
    for (const key of ['ArrowUp', 'Shift+Tab', 'Shift+Tab', 'Enter']) await ana.keyboard.press(key);
    await soon(cardTitles).toEqual([`${PATH}:1`, `${PATH}:9`]);
    await ana.keyboard.type('Why?');
    expect(await composer.inputValue()).toBe('Why?');
    expect(await frame.getByText('Editing your message').count()).toBe(0);
  });

  it('cards outlast an edit, a command, a declined send, another conversation and a reload', async () => {
    const { frame, composer, row, say } = chat(ana);
    async function stillWaits(words) {
      await soon(cardTitles).toEqual([`${PATH}:1`, `${PATH}:9`]);
      await soon(() => composer.inputValue()).toBe(words);
    }
    await row('42th').press('e');
    await soon(() => composer.inputValue()).toContain('42th');
    await say('Never mind');
    expect((await cat.nextMessage()).body).toBe('Never mind');
    await stillWaits('Why?');

    await say('/status sharing');
    await frame.getByText('Your status').waitFor();
    await stillWaits('');

    const token = `ghp_${'a1B2'.repeat(9)}`;
    await say(token);
    await ana.locator('.monaco-dialog-box').getByRole('button', { name: 'Cancel' }).click();
    await stillWaits(token);

    await composer.fill('Not this?\n```js\nwait(');
    await startConversation(ana, BEN);
    expect(await cardTitles()).toEqual([]);
    await startConversation(ana, cat.jid);
    await stillWaits('Not this?\n```js\nwait(');
    await hers.reload();
    await stillWaits('Not this?\n```js\nwait(');
  });

  it('the preview shows the cards, and they are sent below the words, outside their open fence', async () => {
    const { frame, composer } = chat(ana);
    await panelButton(ana, /^Preview \(/).click();
    const preview = frame.getByRole('region', { name: 'Preview' });
    await soon(() => preview.locator('pre').allInnerTexts()).toEqual([
      'wait(',
      ...[0, 8].map((line) => SUGGESTED.split('\n')[line]),
    ]);
    await panelButton(ana, /^Preview \(/).click();
    await composer.press('Control+Enter');
    expect((await cat.nextMessage()).body).toMatch(
      /^Not this\?\n```js\nwait\(\n```\n`src.*:1` in .*\n```javascript\nimport .*\n```\nhttps:\S+\n`src.*:9` in .*\n```javascript\n.*jitter\n```$/,
    );
    expect(await cardTitles()).toEqual([]);
  });

  it("a suggestion for code in a thread is a card in the thread's composer", async () => {
    await chat(ana).row('Never mind').press('t');
    const { pane, composer, log, say } = threadIn(ana);
    await say('`lib/far.py:3`\n```python\nprint(1)\n```');
    await cat.nextMessage();
    await log.getByRole('button', { name: 'Suggest Change' }).click();
    await ana.locator('.editor.modified .view-line').filter({ hasText: 'print' }).click();
    await ana.keyboard.press('End');
    await ana.keyboard.insertText(' # one');
    await runCommand(ana, 'Natter: Send Suggestion');
    await cardsIn(pane).getByText('+print(1) # one').waitFor();
    await composer.press('Enter');
    expect((await cat.nextMessage()).xml).toMatch(/^(?=[^]*<thread)[^]*\+print\(1\) # one/);
    expect(await cardTitles()).toEqual([]);
  });

  it('a backup goes to a folder that is on no local path, and is restored from there', async () => {
    await runCommand((current = ben), 'Companion: Back Up');
    await answerPrompt(ben, 'Choose a passphrase', 'correct horse');
    await answerPrompt(ben, 'Type the passphrase again', 'correct horse');
    await toast(ben, 'is backed up').waitFor();
    expect(readFileSync(join(his.workspaceDir, 'clone/backup'), 'latin1')).toMatch(/^NATTERBK/);
    await runCommand(ben, 'Companion: Restore');
    await answerPrompt(ben, "The backup's passphrase", 'correct horse');
    await toast(ben, /Messages added: 0\. Already here: [1-9]/).waitFor();
  });
});
