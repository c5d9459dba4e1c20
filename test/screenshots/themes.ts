import { chat, soon } from '../support/editor/natter';

/** Dark comes last, so that the pictures after a round of all three are in it. */
export const THEMES = {
  light: 'Light Modern',
  'high-contrast': 'Default High Contrast',
  dark: 'Dark Modern',
};

/** Photographs the window in each theme, once the conversation in view has taken it on. */
export async function shootThemes(editor, path) {
  const body = chat(editor.page).frame.locator('body');
  await editor.page.mouse.move(0, 0);
  for (const [name, theme] of Object.entries(THEMES)) {
    await editor.setSettings({ 'workbench.colorTheme': theme });
    await soon(() => body.getAttribute('data-vscode-theme-id')).toBe(theme);
    await editor.page.screenshot({ path: `${path}-${name}.png` });
  }
}
