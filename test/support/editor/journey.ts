/** What a user does in any VS Code window. */
import { errors, type FrameLocator, type Page } from 'playwright-core';

/** The palette, or whichever pick or input box is in its place. */
export const quickInput = (page: Page) => page.locator('.quick-input-widget');

/** Runs a command by its whole title in the palette, such as "Natter: Sign In". */
export async function runCommand(page: Page, title: string): Promise<void> {
  const palette = quickInput(page);
  const row = palette.locator('.label-name').getByText(title, { exact: true }).first();

  async function tryWithin(timeout: number): Promise<boolean> {
    if (await palette.isVisible()) await page.keyboard.press('Escape');
    // Keys pressed in a webview do not reach the workbench until it has loaded.
    await page.evaluate(
      `document.activeElement.matches('iframe') && document.activeElement.blur()`,
    );
    // F1 would first list every command, which costs half as much again.
    await page.keyboard.press('ControlOrMeta+p');
    await palette.locator('.quick-input-box input').fill(`>${title}`, { timeout });
    await row.waitFor({ timeout });
    // In one step: the list is redrawn as results come, and a redraw between press and release loses a click.
    return row.evaluateAll(([label], wanted) => {
      const isShown = label?.checkVisibility() && label.textContent === wanted;
      if (isShown) label.click();
      return isShown;
    }, title);
  }

  // An open palette does not show commands that appear later, and it closes when a panel takes the focus.
  // Each try has more time, so that a slow machine gets through.
  for (const seconds of [2, 2, 2, 4, 4, 8, 8, 16]) {
    try {
      if (await tryWithin(seconds * 1000)) return;
    } catch (error) {
      if (!(error instanceof errors.TimeoutError)) throw error;
    }
  }
  throw new Error(`The palette does not offer "${title}".`);
}

/** Types into the input box or pick that shows `prompt`, as its title, prompt or placeholder. */
export async function answerPrompt(
  page: Page,
  prompt: string | RegExp,
  answer: string,
): Promise<void> {
  // The palette may still be there, with a command of the same name.
  const widget = quickInput(page).filter({
    hasNot: page.getByPlaceholder('Type the name of a command'),
  });
  const shown = page.getByText(prompt).or(page.getByPlaceholder(prompt)).filter({ visible: true });
  const input = widget.filter({ has: shown }).locator('.quick-input-box input');
  await input.fill(answer);
  // Typing may have cleared the text by which it was found.
  await widget.locator('.quick-input-box input').press('Enter');
}

/** The content of the webview that is in view. With several side by side, `index` picks one. */
export function panelFrame(page: Page, index = 0): FrameLocator {
  const webview = page.locator('iframe.webview.ready').filter({ visible: true }).nth(index);
  return webview.contentFrame().frameLocator('#active-frame');
}
