import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startConversation, status } from '../support/natter';
import { startWorkbench } from '../support/workbench';
import { GENERATOR } from './archive.mjs';
import { handOver, row } from './figures.mjs';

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
  const editor = await startWorkbench();
  onTestFinished(() => editor.dispose());
  const folder = editor.globalStorageDir;
  mkdirSync(folder, { recursive: true });
  execFileSync(process.execPath, [GENERATOR, folder, '100000', '1']);
  writeFileSync(
    join(folder, 'accounts.json'),
    '{"version":1,"accounts":[{"address":"me@localhost"}]}',
  );
  await editor.reload();
  await status(editor.page, 'Offline');

  const { log } = await startConversation(editor.page, 'contact0@localhost');
  const few = await log.evaluate(scrollBack, 200);
  const many = await log.evaluate(scrollBack, 20_000);
  expect(await log.getByRole('article').count()).toBeGreaterThan(0);
  handOver(row('Elements in the panel, 20,000 messages back to 200', [[many, few]], 'elements', 2));
});
