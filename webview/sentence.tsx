import type { ComponentChildren } from 'preact';

/** Fills a translated sentence's placeholders with names, isolated so that they cannot reorder the sentence. */
export function withNames(sentence: string, ...names: string[]): ComponentChildren {
  return sentence
    .split(/\{(\d)\}/)
    .map((piece, at) => (at % 2 === 0 ? piece : <bdi>{names[Number(piece)]}</bdi>));
}
