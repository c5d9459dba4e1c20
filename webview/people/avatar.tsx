import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { AvatarLook } from '../../src/model/panel/panel';
import { post } from '../host';
import type { State } from '../state';

/** Each picture is a CSS variable of the page, so that a large one is not repeated in every row. */
const styleNames = new Map<string, string>();

function styleName(nick: string): string {
  if (!styleNames.has(nick)) styleNames.set(nick, `--face-${styleNames.size}`);
  return styleNames.get(nick) as string;
}

export function avatarStyles({
  avatars,
  occupantAvatars,
}: Pick<State, 'avatars' | 'occupantAvatars'>): Record<string, string> {
  const backgroundOf = (avatar: AvatarLook | undefined): string =>
    avatar?.picture ? `center / cover url("${avatar.picture}")` : (avatar?.colour ?? 'none');
  const pictures = [...occupantAvatars].filter(([, avatar]) => avatar.picture);
  return {
    '--their-face': backgroundOf(avatars?.theirs),
    '--own-face': backgroundOf(avatars?.own),
    ...Object.fromEntries(
      pictures.map(([nick, avatar]) => [styleName(nick), backgroundOf(avatar)]),
    ),
  };
}

export function Avatar({
  avatar,
  own = false,
}: {
  avatar: AvatarLook | undefined;
  own?: boolean;
}): VNode {
  return (
    <span class={own ? 'avatar own' : 'avatar'} aria-hidden="true">
      {avatar?.picture ? '' : avatar?.initial}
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

/** Requests the avatar only once it is in view. */
export function OccupantAvatar({
  nick,
  avatar,
}: {
  nick: string;
  avatar: AvatarLook | undefined;
}): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const element = ref.current as HTMLElement;
    if (!avatar) inView.observe(element);
    return () => inView.unobserve(element);
  }, [nick, !avatar]);
  const background = avatar?.picture ? `var(${styleName(nick)})` : (avatar?.colour ?? 'none');
  return (
    <span ref={ref} class="avatar" style={{ background }} data-nick={nick} aria-hidden="true">
      {avatar?.picture ? '' : avatar?.initial}
    </span>
  );
}
