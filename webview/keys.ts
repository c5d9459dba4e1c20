export function isMac(): boolean {
  return /Mac|iPad|iPhone/.test(navigator.userAgent);
}

/** Cmd on a Mac, where Ctrl with a letter moves the caret, and Ctrl elsewhere. */
export function hasCommandKey({ ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  return !altKey && (isMac() ? metaKey && !ctrlKey : ctrlKey && !metaKey);
}

/** The key that a Mac labels "delete" is Backspace. */
export function isDeleteKey({ key }: KeyboardEvent): boolean {
  return key === 'Delete' || (key === 'Backspace' && isMac());
}

/** In a layout without Latin letters, a shortcut goes by the key's place, as it does in the editor. */
export function letterOf({ key, code }: KeyboardEvent): string {
  return (/^[^\0-~]$/u.test(key) ? code.replace(/^Key/, '') : key).toLowerCase();
}

/** Safari ends an IME composition before its Enter arrives, and marks that key only with this code. */
const COMPOSING_KEY = 229;

export function isComposing(event: KeyboardEvent): boolean {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- only `keyCode` marks an input method's key
  return event.isComposing || event.keyCode === COMPOSING_KEY;
}
