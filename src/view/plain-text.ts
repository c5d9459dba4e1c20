const ZERO_WIDTH_SPACE = '\u200b';
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u200f]/;

/**
 * Makes text safe for the editor's labels and notifications, which would turn `[text](command:…)`
 * into a link and `$(name)` into an icon.
 */
export function plain(text: string): string {
  return text.replace(DIRECTION_CONTROLS, '').replace(/[\]$](?=\()/g, `$&${ZERO_WIDTH_SPACE}`);
}

/** Someone else's text as one short line that cannot reorder the words around it. */
export function oneLine(text: string, most = 120): string {
  const words = text
    .slice(0, most * 8)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  const characters = Array.from(words);
  const cut = characters.length > most || text.length > most * 8;
  return isolated(plain(cut ? `${characters.slice(0, most - 1).join('')}…` : words));
}

/** Keeps right-to-left text from reordering the words around it. */
export function isolated(text: string): string {
  const bare = text.replace(DIRECTION_CONTROLS, '');
  return RIGHT_TO_LEFT.test(bare) ? `\u2068${bare}\u2069` : bare;
}
