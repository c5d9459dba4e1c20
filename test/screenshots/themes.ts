/** Dark comes last, so that the pictures after a round of all three are in it. */
export const THEMES = {
  light: 'Light Modern',
  'high-contrast': 'Default High Contrast',
  dark: 'Dark Modern',
};
