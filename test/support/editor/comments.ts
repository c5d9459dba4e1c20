/** Files, and the editor's comment threads in them. */
import { runCommand } from './journey';
import { soon } from './natter';

export const position = (page) => page.locator('[id="status.editor.selection"]').innerText();

/** A tab is active before its editor has the text and the focus, and keys in between are lost. */
export const takesKeys = (page, name) =>
  page
    .locator(`.monaco-editor.focused[data-uri*="/${encodeURIComponent(name)}"] .view-line`)
    .first()
    .waitFor();

export async function openAt(page, name, line) {
  await runCommand(page, 'View: Focus First Editor Group');
  await runCommand(page, 'Go to File...');
  await page.getByPlaceholder(/Search files by name/).fill(name);
  await page.locator('.quick-input-list-row').filter({ hasText: name }).first().click();
  await takesKeys(page, name);
  await page.keyboard.press('Control+Home');
  for (let at = 1; at < line; at++) await page.keyboard.press('ArrowDown');
  await soon(() => position(page)).toContain(`Ln ${line},`);
}

/** The numbers of the lines in view whose gutter has a thread's mark. */
export function markedLines(page) {
  return page
    .locator('.margin-view-overlays > div')
    .filter({
      has: page.locator('.comment-range-glyph:is(.comment-thread, .comment-thread-unresolved)'),
    })
    .allInnerTexts()
    .then((numbers) => numbers.map(Number).sort((a, b) => a - b));
}

/** Presses the gutter's + beside a line, or the mark of its thread. */
export async function pressGutter(page, line) {
  const row = page
    .locator('.margin-view-overlays > div')
    .filter({ hasText: new RegExp(`^${line}$`) });
  const glyph = row.locator('.comment-range-glyph').first();
  await glyph.hover({ force: true });
  await glyph.click({ force: true });
}

/** The unfolded thread that has this text. */
export function commentThread(page, text = '') {
  const widget = page.locator('.review-widget').filter({ hasText: text, visible: true });
  const box = widget.locator('.comment-form .monaco-editor');
  return {
    widget,
    title: () => widget.locator('.review-title').innerText(),
    bodies: () => widget.locator('.comment-body').allInnerTexts(),
    authors: () => widget.locator('.author').allInnerTexts(),
    typed: () =>
      box
        .locator('.view-lines')
        .innerText()
        .then((one) => one.replaceAll('\u00a0', ' ')),
    press: (name) =>
      widget.locator(`.head [aria-label="${name}"], .monaco-button:text-is("${name}")`).click(),
    async type(words) {
      const closed = widget.locator('.review-thread-reply-button');
      await closed.or(box).filter({ visible: true }).click();
      await box.and(page.locator('.focused')).waitFor();
      await page.keyboard.insertText(words);
    },
  };
}
