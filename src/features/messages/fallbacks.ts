/** XEP-0428 Fallback Indication, version 0.2: text that replaces what another client cannot show. */
import type { Element } from '../../stanza/xml/element';
import { STAGES, type Envelope } from '../envelope';
import type { FeatureContext } from '../feature';
import { FALLBACK_NS } from '../namespaces';
import { moveMentions } from '../notifications/mentions';

/** The stage at which a feature reads its element, to decide whether the fallback text can be removed. */
export const BEFORE_CUTTING = { priority: STAGES.fallback.priority + 0.5 };

const MOST_RANGES = 100;

/** Offsets count code points. */
type Range = [start: number, end: number];
type Part = 'body' | 'subject';

interface Understood {
  /** The fallback's `for` is one of these. */
  namespaces: string[];
  /** The feature shows something by itself, so the body may end up empty. */
  standsAlone?: boolean;
  /** Receives the text that was cut from the body. */
  onCut?: (words: string) => void;
}

export interface Fallbacks {
  /** Declares, at the stage `BEFORE_CUTTING`, that Natter supports the feature and needs no fallback. */
  understood(envelope: Envelope, feature: Understood): void;
}

/** A fallback that names no part covers all of the message, and a part without offsets all of that part. */
function rangesIn(indicators: Element[], part: Part, length: number): Range[] {
  return indicators
    .flatMap((indicator) =>
      indicator.getChildElements().length === 0
        ? [{}]
        : indicator.getChildren(part, FALLBACK_NS).map(({ attrs }) => attrs),
    )
    .slice(0, MOST_RANGES)
    .map(({ start, end }): Range =>
      start === undefined && end === undefined ? [0, length] : [Number(start), Number(end)],
    )
    .filter((range) => range.every(Number.isInteger))
    .filter(([start, end]) => start >= 0 && start < end && end <= length);
}

/** All offsets refer to the original text, so it is cut once, for all features together. */
function cut({ message, element }: Envelope, part: Part, features: Understood[]): void {
  const characters = Array.from(message[part] ?? '');
  const indicators = element.getChildren('fallback', FALLBACK_NS);
  const needsWords = part === 'body' && !features.some(({ standsAlone }) => standsAlone);
  let isCut = new Uint8Array(characters.length);
  for (const { namespaces, onCut } of features) {
    const own = indicators.filter(({ attrs }) => namespaces.includes(attrs.for ?? ''));
    const ranges = rangesIn(own, part, characters.length);
    if (ranges.length === 0) continue;
    const [isOwn, isCutNow] = [new Uint8Array(characters.length), isCut.slice()];
    for (const range of ranges) for (const marks of [isOwn, isCutNow]) marks.fill(1, ...range);
    if (needsWords && characters.every((one, at) => isCutNow[at] || one.trim() === '')) continue;
    isCut = isCutNow;
    if (part === 'body') onCut?.(characters.filter((_, at) => isOwn[at]).join(''));
  }
  if (!isCut.includes(1)) return;

  // Line breaks between the fallback and the sender's text are cut too. A line keeps its indent.
  if (isCut[0]) for (let at = 0; isCut[at] || characters[at] === '\n'; at++) isCut[at] = 1;
  const rest = characters.filter((_, at) => !isCut[at]).join('');
  message[part] = rest.trim() === '' ? undefined : isCut.at(-1) ? rest.trimEnd() : rest;
  if (part === 'body')
    moveMentions(
      message,
      (offset) => offset - isCut.subarray(0, offset).reduce((a, b) => a + b, 0),
    );
}

export function createFallbacks({ envelopes, advertise }: FeatureContext): Fallbacks {
  const known = new WeakMap<Envelope, Understood[]>();
  advertise(FALLBACK_NS);

  envelopes.on(
    'message',
    (envelope) => {
      const features = known.get(envelope);
      if (!features || !envelope.message.child('fallback', FALLBACK_NS)) return;
      cut(envelope, 'body', features);
      cut(envelope, 'subject', features);
    },
    STAGES.fallback,
  );

  return {
    understood: (envelope, feature) =>
      void known.set(envelope, [...(known.get(envelope) ?? []), feature]),
  };
}
