import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { showView, startConversation, treeRow } from '../../support/editor/natter';
import { compare, handOver, row } from '../figures.mjs';
import { benchEditor, seed } from './editor';

/** Runs in the panel. Scrolls up until it has passed so many messages, and counts the page's elements. */
async function scrollBack(log, count) {
  const page = log.ownerDocument;
  const seen = (page.seen ??= new Set());
  while (seen.size < count) {
    log.scrollTo(0, 0);
    await new Promise((resolve) => page.defaultView.requestAnimationFrame(resolve));
    for (const article of log.querySelectorAll('article')) seen.add(article.dataset.id);
  }
  return page.querySelectorAll('*').length;
}

it('measures the panel in real VS Code', async () => {
  const { editor } = await benchEditor();
  await seed(editor, 100_000, 1);

  const { log } = await startConversation(editor.page, 'contact0@localhost');
  const few = await log.evaluate(scrollBack, 200);
  const many = await log.evaluate(scrollBack, 20_000);
  expect(await log.getByRole('article').count()).toBeGreaterThan(0);
  handOver(row('Elements in the panel, 20,000 messages back to 200', [[many, few]], 'elements', 2));
});

/** Runs in every frame. Reports the time of each click, and of the first frame drawn with an article in view. */
function watchPaint() {
  const view = globalThis;
  const report = (at) => view.report(view.performance.timeOrigin + at);
  if (view === view.top) view.addEventListener('click', ({ timeStamp }) => report(timeStamp), true);
  if (!view.location.pathname.includes('/webview/browser/pre/index')) return;
  const look = () => {
    const shown = view.document.getElementById('active-frame')?.contentDocument;
    if (!shown?.querySelector('article')) return view.requestAnimationFrame(look);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => report(view.performance.now());
    port2.postMessage(null);
  };
  view.requestAnimationFrame(look);
}

it('measures opening a conversation in real VS Code', async () => {
  const { editor, call } = await benchEditor();
  const { page } = editor;
  let report;
  await page.exposeFunction('report', (at) => report?.(at));
  await page.addInitScript(watchPaint);
  await seed(editor, 1_000_000, 500);
  await showView(page);

  async function open(name) {
    const item = treeRow(page, name);
    await item.hover();
    // A person's clicks are far enough apart that the editor has come to rest.
    await sleep(1000);
    const times = [];
    const painted = new Promise((resolve) => (report = (at) => times.push(at) === 2 && resolve()));
    await item.click();
    await Promise.race([
      painted,
      sleep(20_000, 0, { ref: false }).then(() => expect.fail(`${name} was not painted.`)),
    ]);
    await sleep(500);
    await call('command', 'workbench.action.closeAllEditors');
    return times[1] - times[0];
  }
  let opened = 0;
  const conversation = () => open(`contact${499 - (opened++ % 8)}@`);
  const pairs = await compare(15, conversation, () => open('Empty webview'));
  handOver(
    row('Click until painted, with 1,000,000 stored, to an empty webview', pairs, 'ms', 1.3),
  );
});
