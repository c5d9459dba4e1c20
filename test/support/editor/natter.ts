/** Natter as a user meets it in real VS Code. */
import { basename } from 'node:path';
import { afterEach, beforeEach } from 'vitest';
import { eventually } from '../waiting';
import { answerPrompt, panelFrame, runCommand } from './journey';

/** `eventually`, with the time that an editor may take. */
export const soon = (read) => eventually(read, 30_000);

/** For steps that build on each other: after one fails, the rest fail at once. It is photographed. */
export function inSteps(currentPage) {
  let failed;
  beforeEach(() => {
    if (failed) throw new Error(`Not tried, because "${failed}" failed.`);
  });
  afterEach(async ({ task }) => {
    if (failed || task.result?.state !== 'fail') return;
    failed = task.name;
    await currentPage().screenshot({ path: `.cache/failures/${basename(task.file.name)}.png` });
  });
}

export const statusBar = (page) => page.locator('[id="natter.natter.natter.status"]');
export const activityIcon = (page) =>
  page.locator('.activitybar').getByRole('tab', { name: /^Natter/ });
export const treeRow = (page, name) => page.locator('.sidebar').getByRole('treeitem', { name });
export const toast = (page, text) => page.locator('.notification-toast').filter({ hasText: text });
export const editorTabs = (page) =>
  page.locator('.tabs-container .tab .label-name').allInnerTexts();

export function status(page, word) {
  return statusBar(page)
    .filter({ hasText: `Natter: ${word}` })
    .waitFor({ timeout: 60_000 });
}

export async function showView(page) {
  if ((await activityIcon(page).getAttribute('aria-selected')) !== 'true')
    await activityIcon(page).click();
}

/** Unfolds the tree's last row of strangers, once there is one. */
export async function showStrangers(page) {
  const row = treeRow(page, /^Strangers/).last();
  await soon(async () => {
    if ((await row.getAttribute('aria-expanded')) === 'true') return true;
    await row.click();
    return row
      .and(page.locator('[aria-expanded=true]'))
      .waitFor({ timeout: 2000 })
      .then(
        () => true,
        () => false,
      );
  }).toBe(true);
}

export async function enterCredentials(page, address, password) {
  await answerPrompt(page, 'Your XMPP address', address);
  await answerPrompt(page, 'The password for', password);
}

export async function signIn(page, address, password) {
  await runCommand(page, 'Natter: Sign In');
  await enterCredentials(page, address, password);
  await status(page, 'Online');
}

/** A headless browser's windows all have the focus for ever, so the workbench is told that it has changed. */
export function setFocused(page, isFocused) {
  return page.evaluate((has) => {
    if (has) delete document.hasFocus;
    else document.hasFocus = () => false;
    document.dispatchEvent(new Event('visibilitychange'));
  }, isFocused);
}

/** The conversation that is in view. */
export function chat(page, index = 0) {
  const frame = panelFrame(page, index);
  return { frame, ...listIn(frame, 'Conversation', 'Message') };
}

/** The thread that is open beside it. */
export function threadIn(page, index = 0) {
  const pane = panelFrame(page, index).getByRole('region', { name: 'Thread' });
  return { pane, ...listIn(pane, 'Replies', 'Reply') };
}

function listIn(pane, logName, composerName) {
  const log = pane.getByRole('log', { name: logName });
  const composer = pane.getByRole('textbox', { name: composerName, exact: true });
  return {
    log,
    composer,
    bodies: () => log.locator('.body').allInnerTexts(),
    row: (text) => log.getByRole('article').filter({ hasText: text }),
    async say(text) {
      await composer.fill(text);
      await composer.press('Enter');
    },
  };
}

export async function startConversation(page, address) {
  await runCommand(page, 'Natter: Start Conversation');
  await answerPrompt(page, 'Start Conversation', address);
  const conversation = chat(page);
  await conversation.frame
    .getByRole('heading', { level: 1 })
    .filter({ hasText: address })
    .waitFor();
  return conversation;
}

/** The SVG that a tree row or a tab has as its icon. */
export function iconOf(item) {
  return item.evaluate(async (element) => {
    const images = [...element.querySelectorAll('*')].flatMap((one) =>
      [null, '::before'].map((part) => getComputedStyle(one, part).backgroundImage),
    );
    const url = /^url\("(.*)"\)$/.exec(images.find((image) => image.startsWith('url')) ?? '')?.[1];
    if (!url) return '';
    return url.startsWith('data:')
      ? atob(decodeURIComponent(url.split(',')[1]))
      : (await fetch(url)).text();
  });
}

export const panelButton = (page, name) => panelFrame(page).getByRole('button', { name });
