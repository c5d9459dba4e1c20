import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { it } from 'vitest';
import { chat, showView, threadIn, treeRow } from '../../support/editor/natter';
import { tempFolder } from '../../support/folders';
import { compare, handOver, row } from '../figures.mjs';
import { benchEditor, seed } from './editor';

/** Runs in a frame. Notes the time of each click. */
function watchClicks(element) {
  const view = element.ownerDocument.defaultView;
  const note = ({ timeStamp }) => (view.clickedAt = view.performance.timeOrigin + timeStamp);
  view.addEventListener('click', note, true);
}

/** Runs in the panel. Notes the end of the first frame that is drawn with a new element of this kind. */
function watchPaint(body, selector) {
  const view = body.ownerDocument.defaultView;
  const before = body.querySelector(selector);
  view.painted = new Promise((resolve) => {
    function look() {
      if ([null, before].includes(body.querySelector(selector)))
        return view.requestAnimationFrame(look);
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(view.performance.timeOrigin + view.performance.now());
      port2.postMessage(null);
    }
    view.requestAnimationFrame(look);
  });
}

it('measures opening a thread and the Inbox, with a million messages', async () => {
  const { editor } = await benchEditor();
  await seed(editor, 1_000_000, 500, 'team');
  const untouched = tempFolder();
  cpSync(`${editor.globalStorageDir}/accounts`, `${untouched}/accounts`, {
    recursive: true,
    filter: (path) => !/owner\.\d+$/.test(path),
  });

  const { page } = editor;
  const { frame, log } = chat(page);
  const body = frame.locator('body');
  await showView(page);
  const room = treeRow(page, /^team/);
  await treeRow(page, 'Recent').click();
  await room.click();
  await log.getByRole('article').first().waitFor();
  for (const one of [page.locator('body'), body]) await one.evaluate(watchClicks);

  async function timed(target, selector) {
    await target.hover();
    // A person's clicks are far enough apart that the editor has come to rest.
    await sleep(1000);
    await body.evaluate(watchPaint, selector);
    await target.click();
    const [painted, inPanel] = await body.evaluate(
      async ({ ownerDocument: { defaultView: view } }) => [await view.painted, view.clickedAt ?? 0],
    );
    await sleep(500);
    return painted - Math.max(inPanel, await page.evaluate('window.clickedAt ?? 0'));
  }
  async function showInbox() {
    await page.locator('.sidebar').hover();
    return timed(page.locator('.sidebar').getByRole('button', { name: 'Show Inbox' }), '.item');
  }
  const times = [];
  for (let run = 0; run < 15; run++) {
    const inbox = await showInbox();
    const conversation = await timed(room, '.message');
    const root = log.locator('.replies').first();
    while ((await root.count()) === 0) await log.evaluate((list) => list.scrollTo(0, 0));
    const thread = await timed(root, '.thread .message');
    await threadIn(page).pane.getByRole('button', { name: 'Close Thread' }).click();
    times.push({ inbox, conversation, thread });
  }
  const TITLES = { thread: 'A thread', inbox: 'The Inbox' };
  for (const [name, title] of Object.entries(TITLES)) {
    const pairs = times.map((one) => [one[name], one.conversation]);
    handOver(row(`${title}, to a conversation: click until painted`, pairs, 'ms', 2));
  }

  await editor.closeWindow(page);
  const probe = (name) => () =>
    Number(execFileSync(process.execPath, ['.cache/bench/opening.cjs', name, untouched]));
  for (const [name, title] of Object.entries(TITLES)) {
    const pairs = await compare(31, probe(name), probe('conversation'));
    handOver(row(`${title}, to a conversation: the first read from disk`, pairs, 'ms', 2));
  }
});
