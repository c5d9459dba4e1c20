import { setTimeout as sleep } from 'node:timers/promises';
import { it, onTestFinished } from 'vitest';
import { writeSnippet } from '../../../src/model/code/snippet';
import { natterOn } from '../../support/account';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import { chat, signIn, soon, treeRow } from '../../support/editor/natter';
import { settingsFor, startProsody } from '../../support/servers/servers';
import { git, makeRepository, writeFiles } from '../../support/workspace';
import { compare, handOver, row } from '../figures.mjs';
import { benchEditor } from './editor';

const [THREADS, COMMITS, RUNS] = [50, 10, 15];
const functionOf = (name, n) =>
  `export function ${name}${n}(list) {\n${'  list.push(list.length);\n'.repeat(16)}  return list.at(${n});\n}\n\n`;
const fileOf = (name, edits) =>
  '// An edit.\n'.repeat(edits) +
  Array.from({ length: THREADS }, (_, n) => functionOf(name, n)).join('');

/** Runs in the page. After the next click, notes the longest frame in three seconds, and when each of these is painted. */
function watch([uri, selectors]) {
  window.clickedAt = undefined;
  addEventListener('mousedown', ({ timeStamp }) => (window.clickedAt = timeStamp), {
    capture: true,
    once: true,
  });
  const painted = (selector) =>
    new Promise((resolve) => {
      function look() {
        if (!document.querySelector(`.monaco-editor[data-uri$="${uri}"] ${selector}`))
          return requestAnimationFrame(look);
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(performance.now() - window.clickedAt);
        port2.postMessage(null);
      }
      look();
    });
  let [last, longest] = [undefined, 0];
  const stalled = new Promise((resolve) => {
    (function frame() {
      const now = performance.now();
      [last, longest] = [now, Math.max(longest, now - (last ?? now))];
      if (now - window.clickedAt > 3000) resolve(longest);
      else requestAnimationFrame(frame);
    })();
  });
  window.times = Promise.all([stalled, ...selectors.map(painted)]);
}

it('measures opening a file that has 50 threads, and its twin that has none', async () => {
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  await server.register('ana', 'secret');
  const commits = [];
  const filesAt = (edits) => ({
    'talked.js': fileOf('talked', edits),
    'silent.js': fileOf('silent', edits),
    'other.js': '',
  });
  function prepare(folder) {
    makeRepository(folder, filesAt(0));
    for (let edits = 1; edits <= COMMITS; edits++) {
      commits.push(git(folder, 'rev-parse', 'HEAD').trim());
      git(writeFiles(folder, filesAt(edits)), 'commit', '-qam', 'Edit');
    }
  }
  const settings = {
    ...settingsFor(server),
    'comments.openView': 'never',
    'workbench.editor.enablePreview': false,
  };
  const { editor, call } = await benchEditor(settings, prepare);
  const { page } = editor;
  await signIn(page, 'ana@localhost', 'secret');

  const ben = await natterOn(server);
  const room = await ben.createRoom('Review', 'public');
  await runCommand(page, 'Natter: Join Room');
  await answerPrompt(page, 'Join Room', room);
  await chat(page).frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();
  for (let n = 0; n < THREADS; n++) {
    const line = (n % COMMITS) + 20 * n + 18;
    const source = {
      path: 'talked.js',
      firstLine: line,
      lastLine: line,
      commit: commits[n % COMMITS],
    };
    const code = writeSnippet(source, { text: `  return list.at(${n});`, language: 'js' });
    const { id } = await ben.send(room, `Why ${n}?\n${code}`);
    await soon(async () => (await ben.message(id)).isReferable).toBe(true);
    for (const body of ['Because.', 'I see.']) await ben.send(room, body, { inThreadOf: id });
  }
  await ben.send(room, 'That is all.');
  await chat(page).row('That is all.').waitFor();
  await ben.close();
  await call('command', 'workbench.action.closeAllEditors');

  const MARK = '.comment-thread-unresolved';
  async function timed(target, name) {
    await target.hover();
    // A person's clicks are far enough apart that the editor has come to rest.
    await sleep(1500);
    await page.evaluate(watch, [name, ['.view-line', ...(name === 'talked.js' ? [MARK] : [])]]);
    await target.click();
    return page.evaluate('window.times');
  }
  const open = (name) => async () => {
    await call('command', 'workbench.action.closeAllEditors');
    return timed(treeRow(page, name), name);
  };
  const tab = (name) => page.locator('.tab').filter({ hasText: name });
  // From a third file, since leaving one with threads takes time too.
  const turnTo = (name) => () =>
    tab('other.js')
      .click()
      .then(() => timed(tab(name), name));

  await open('silent.js')();
  const opened = await compare(RUNS, open('talked.js'), open('silent.js'));
  await timed(treeRow(page, 'talked.js'), 'talked.js');
  await timed(treeRow(page, 'other.js'), 'other.js');
  const turned = await compare(RUNS, turnTo('talked.js'), turnTo('silent.js'));

  const [STALL, TEXT, MARKS] = [0, 1, 2];
  const until = (pairs, what) =>
    pairs.map(([talked, silent]) => [talked[what], silent[what] ?? silent[TEXT]]);
  const title = `A file with ${THREADS} threads, to one with none`;
  handOver(row(`${title}: opening, until its text is painted`, until(opened, TEXT), 'ms', 1.2));
  handOver(
    row(`${title}: turning to its tab, until its text is painted`, until(turned, TEXT), 'ms', 1.2),
  );
  handOver(
    row(`${title}: opening, until the threads in view are marked`, until(opened, MARKS), 'ms'),
  );
  handOver(row(`${title}: opening, the longest frame`, until(opened, STALL), 'ms'));
  handOver(row(`${title}: turning to its tab, the longest frame`, until(turned, STALL), 'ms'));
});
