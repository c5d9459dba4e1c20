import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Face } from '../../src/model/panel/panel';
import { post } from '../host';
import type { State } from '../state';

/** Each picture is a style of the whole page, so that a large one is not repeated in every row. */
const styleNames = new Map<string, string>();

function styleName(nick: string): string {
  if (!styleNames.has(nick)) styleNames.set(nick, `--face-${styleNames.size}`);
  return styleNames.get(nick) as string;
}

export function faceStyles({
  faces,
  occupantFaces,
}: Pick<State, 'faces' | 'occupantFaces'>): Record<string, string> {
  const paint = (face: Face | undefined): string =>
    face?.picture ? `center / cover url("${face.picture}")` : (face?.colour ?? 'none');
  const pictures = [...occupantFaces].filter(([, face]) => face.picture);
  return {
    '--their-face': paint(faces?.theirs),
    '--own-face': paint(faces?.own),
    ...Object.fromEntries(pictures.map(([nick, face]) => [styleName(nick), paint(face)])),
  };
}

export function Avatar({ face, own = false }: { face: Face | undefined; own?: boolean }): VNode {
  return (
    <span class={own ? 'avatar own' : 'avatar'} aria-hidden="true">
      {face?.picture ? '' : face?.initial}
    </span>
  );
}

const inView = new IntersectionObserver((entries) => {
  const seen = entries
    .filter(({ isIntersecting }) => isIntersecting)
    .map(({ target }) => target as HTMLElement);
  for (const element of seen) inView.unobserve(element);
  if (seen.length > 0)
    post({ kind: 'see', nicks: [...new Set(seen.map(({ dataset }) => dataset.nick ?? ''))] });
});

/** Asks for the face only once it is in view. */
export function OccupantAvatar({ nick, face }: { nick: string; face: Face | undefined }): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const element = ref.current as HTMLElement;
    if (!face) inView.observe(element);
    return () => inView.unobserve(element);
  }, [nick, !face]);
  const background = face?.picture ? `var(${styleName(nick)})` : (face?.colour ?? 'none');
  return (
    <span ref={ref} class="avatar" style={{ background }} data-nick={nick} aria-hidden="true">
      {face?.picture ? '' : face?.initial}
    </span>
  );
}
