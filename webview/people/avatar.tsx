import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { AvatarLook } from '../../src/model/panel/panel';
import { post } from '../host';
import type { State } from '../state';

/** Each picture is a style of the whole page, so that a large one is not repeated in every row. */
const styleNames = new Map<string, string>();

function styleName(nick: string): string {
  if (!styleNames.has(nick)) styleNames.set(nick, `--face-${styleNames.size}`);
  return styleNames.get(nick) as string;
}

export function avatarStyles({
  avatars,
  occupantAvatars,
}: Pick<State, 'avatars' | 'occupantAvatars'>): Record<string, string> {
  const paint = (avatarLook: AvatarLook | undefined): string =>
    avatarLook?.picture
      ? `center / cover url("${avatarLook.picture}")`
      : (avatarLook?.colour ?? 'none');
  const pictures = [...occupantAvatars].filter(([, avatarLook]) => avatarLook.picture);
  return {
    '--their-face': paint(avatars?.theirs),
    '--own-face': paint(avatars?.own),
    ...Object.fromEntries(
      pictures.map(([nick, avatarLook]) => [styleName(nick), paint(avatarLook)]),
    ),
  };
}

export function Avatar({
  avatarLook,
  own = false,
}: {
  avatarLook: AvatarLook | undefined;
  own?: boolean;
}): VNode {
  return (
    <span class={own ? 'avatar own' : 'avatar'} aria-hidden="true">
      {avatarLook?.picture ? '' : avatarLook?.initial}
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
export function OccupantAvatar({
  nick,
  avatarLook,
}: {
  nick: string;
  avatarLook: AvatarLook | undefined;
}): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const element = ref.current as HTMLElement;
    if (!avatarLook) inView.observe(element);
    return () => inView.unobserve(element);
  }, [nick, !avatarLook]);
  const background = avatarLook?.picture
    ? `var(${styleName(nick)})`
    : (avatarLook?.colour ?? 'none');
  return (
    <span ref={ref} class="avatar" style={{ background }} data-nick={nick} aria-hidden="true">
      {avatarLook?.picture ? '' : avatarLook?.initial}
    </span>
  );
}
