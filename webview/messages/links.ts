import { find } from 'linkifyjs';

export interface Piece {
  text: string;
  href?: string;
}

/** `main.rs` and `setup.py` are valid domains too, so a link needs a scheme or `www.`. */
const EXPLICIT = /^(?:https?:\/\/|mailto:|www\.)/i;
const ANY_EXPLICIT = /https?:\/\/|mailto:|www\./i;
/** Direction controls could make a link look like another. */
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/;

const XMPP_LINK = /\b(xmpp:[\w%.+~-]{1,300}@[\w.-]{0,250}\w(?:\?[\w%=;.~-]{0,500}[\w=])?)/i;

/** The text, whole and in order, with its web, mail and XMPP links marked. */
export function splitLinks(text: string): Piece[] {
  return splitWebLinks(text).flatMap((piece) =>
    piece.href === undefined
      ? piece.text
          .split(XMPP_LINK)
          .flatMap((part, index) =>
            index % 2 === 1 ? { text: part, href: part } : part === '' ? [] : { text: part },
          )
      : piece,
  );
}

function splitWebLinks(text: string): Piece[] {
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
