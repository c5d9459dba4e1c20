import { find } from 'linkifyjs';

export interface Piece {
  text: string;
  href?: string;
}

/** `main.rs` and `setup.py` are domains too, so a link must say that it is one. */
const EXPLICIT = /^(?:https?:\/\/|mailto:|www\.)/i;
const ANY_EXPLICIT = /https?:\/\/|mailto:|www\./i;
/** These could make a link read as another. */
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/;

/** The text, whole and in order, with its web and mail links marked. */
export function splitLinks(text: string): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  const found = ANY_EXPLICIT.test(text) ? find(text, 'url', { defaultProtocol: 'https' }) : [];
  for (const { value, href, start, end } of found) {
    if (!EXPLICIT.test(value) || DIRECTION_CONTROLS.test(value)) continue;
    if (start > done) pieces.push({ text: text.slice(done, start) });
    pieces.push({ text: text.slice(start, end), href });
    done = end;
  }
  if (done < text.length) pieces.push({ text: text.slice(done) });
  return pieces;
}
