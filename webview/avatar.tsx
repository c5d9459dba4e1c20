import type { VNode } from 'preact';
import type { Face } from '../src/model/panel';
import type { State } from './state';

/** The picture is a style of the whole page, so that a large one is not repeated in every row. */
export function Avatar({ faces, own = false }: { faces: State['faces']; own?: boolean }): VNode {
  const face = own ? faces?.own : faces?.theirs;
  return (
    <span class={own ? 'avatar own' : 'avatar'} aria-hidden="true">
      {face?.picture ? '' : face?.initial}
    </span>
  );
}

export function faceStyles(faces: State['faces']): Record<string, string> {
  const paint = (face: Face | undefined): string =>
    face?.picture ? `center / cover url("${face.picture}")` : (face?.colour ?? 'none');
  return { '--their-face': paint(faces?.theirs), '--own-face': paint(faces?.own) };
}
