import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../src/model/l10n';
import { post } from './host';
import { actionsFor, type Setting } from './messages/actions';
import { findEmoji } from './sending/emoji';
import type { Action, Point, Popup } from './state';

const MARGIN_PX = 4;
const EMOJI_COLUMNS = 8;

interface FloatingProps {
  at: Point;
  role: 'menu' | 'dialog';
  label: string;
  /** How many buttons Up and Down move by. */
  columns: number;
  onClose: () => void;
  children: ComponentChildren;
}

/** A popup that stays inside the panel, takes the focus, and returns the focus when it closes. */
function Floating({ at, role, label, columns, onClose, children }: FloatingProps): VNode {
  const ref = useRef<HTMLDivElement>(null);
  const focusable = (): HTMLElement[] => [
    ...(ref.current?.querySelectorAll<HTMLElement>('input, button') ?? []),
  ];

  useLayoutEffect(() => {
    const element = ref.current as HTMLElement;
    const within = (wanted: number, size: number, room: number): string =>
      `${Math.max(MARGIN_PX, Math.min(wanted, room - size - MARGIN_PX))}px`;
    element.style.left = within(at.x, element.offsetWidth, window.innerWidth);
    element.style.top = within(at.y, element.offsetHeight, window.innerHeight);
    const before = document.activeElement as HTMLElement | null;
    focusable()[0]?.focus();
    const onPress = ({ target }: Event): void => {
      if (!element.contains(target as Node)) onClose();
    };
    document.addEventListener('mousedown', onPress);
    return () => {
      document.removeEventListener('mousedown', onPress);
      if (element.contains(document.activeElement) || document.activeElement === document.body)
        before?.focus({ preventScroll: true });
    };
  }, [at]);

  function onKeyDown(event: KeyboardEvent): void {
    const all = focusable();
    const index = all.indexOf(document.activeElement as HTMLElement);
    const isTyping = all[index] instanceof HTMLInputElement;
    const sideways = isTyping ? undefined : { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const step = sideways ?? { ArrowUp: -columns, ArrowDown: isTyping ? 1 : columns }[event.key];
    if (step !== undefined) all[Math.max(0, Math.min(all.length - 1, index + step))]?.focus();
    else if (event.key === 'Escape' || event.key === 'Tab') onClose();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  return (
    <div ref={ref} class="popup" role={role} aria-label={label} onKeyDown={onKeyDown}>
      {children}
    </div>
  );
}

function EmojiPicker({ onPick }: { onPick: (emoji: string) => void }): VNode {
  const [typed, setTyped] = useState('');
  const found = findEmoji(typed, 3 * EMOJI_COLUMNS);
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.isComposing || !found[0]) return;
    event.preventDefault();
    onPick(found[0].emoji);
  }
  return (
    <>
      <input
        type="text"
        aria-label={t('Search emoji')}
        placeholder={t('Search')}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <div class="emoji">
        {found.map(({ name, emoji }) => (
          <button key={emoji} title={`:${name}:`} aria-label={name} onClick={() => onPick(emoji)}>
            {emoji}
          </button>
        ))}
      </div>
    </>
  );
}

interface Props extends Setting {
  popup: Popup;
  dispatch: (action: Action) => void;
}

export function MessagePopup({ popup: { kind, message, at }, dispatch, ...setting }: Props): VNode {
  const onClose = (): void => dispatch({ kind: 'popup' });
  if (kind === 'emoji') {
    const onPick = (emoji: string): void => {
      onClose();
      post({ kind: 'react', id: message.id, emoji, isOn: true });
    };
    return (
      <Floating
        key={kind}
        at={at}
        role="dialog"
        label={t('Add Reaction')}
        columns={EMOJI_COLUMNS}
        onClose={onClose}
      >
        <EmojiPicker onPick={onPick} />
      </Floating>
    );
  }
  return (
    <Floating key={kind} at={at} role="menu" label={t('Message')} columns={1} onClose={onClose}>
      {actionsFor(message, setting, dispatch).map(({ title, key, run }) => (
        <button
          role="menuitem"
          onClick={() => {
            onClose();
            run(at);
          }}
        >
          {title} <kbd aria-hidden="true">{key?.length === 1 ? key.toUpperCase() : key}</kbd>
        </button>
      ))}
    </Floating>
  );
}
