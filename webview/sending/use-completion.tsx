import type { RefObject, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { splitOccupant } from '../../src/model/rooms/room';
import type { TextAreaHandle } from '../controls';
import { OccupantAvatar } from '../people/avatar';
import type { State } from '../state';
import { completionAt, type Choice, type Completion } from './completion';

interface Completer {
  list: VNode | undefined;
  /** To be called whenever the text has changed. */
  update: () => void;
  /** Returns true if the key was handled. */
  takeKey: (event: KeyboardEvent) => boolean;
}

/** The other occupants' nicknames, the most recent speakers first. */
function othersIn({ roomPeople, page, header }: State): string[] {
  const speakers = page.messages.flatMap(({ from }) => splitOccupant(from)[1] ?? []).reverse();
  return [...new Set([...speakers, ...roomPeople.occupants.keys()])].filter(
    (nick) => roomPeople.occupants.has(nick) && nick !== header?.room?.nick,
  );
}

export function useCompletion(
  box: RefObject<TextAreaHandle | null>,
  state: State,
  onChange: () => void,
): Completer {
  const [open, setOpen] = useState<Completion & { at: number }>();

  function update(): void {
    const { value = '', caret = 0 } = box.current ?? {};
    const found = completionAt(value, caret, () => othersIn(state));
    const [first] = found?.choices ?? [];
    // An emoji name that is typed up to its closing colon is replaced at once.
    if (found && first?.emoji && first.label === value.slice(found.start, caret))
      choose(found, first);
    else setOpen(found && { ...found, at: 0 });
  }

  function choose({ start, end }: Completion, { text }: Choice): void {
    box.current?.replace(start, end, text);
    setOpen(undefined);
    onChange();
  }

  function takeKey({ key }: KeyboardEvent): boolean {
    if (!open) return false;
    const { at, choices, end } = open;
    if (box.current?.caret !== end || key === 'Escape') {
      setOpen(undefined);
      return key === 'Escape';
    }
    if (key === 'Enter' || key === 'Tab') choose(open, choices[at] as Choice);
    else if (key === 'ArrowDown') setOpen({ ...open, at: (at + 1) % choices.length });
    else if (key === 'ArrowUp') setOpen({ ...open, at: (at || choices.length) - 1 });
    else return false;
    return true;
  }

  // An alert announces the choice, since no ARIA reference can leave the focused composer's shadow root.
  const list = open && (
    <div class="completions">
      <div role="listbox" aria-label={open.choices[0]?.emoji ? t('Emoji') : t('Nicknames')}>
        {open.choices.map((choice, index) => (
          <div
            key={choice.label}
            class="occupant"
            role="option"
            aria-selected={index === open.at}
            onMouseDown={(event) => {
              event.preventDefault();
              choose(open, choice);
            }}
          >
            {choice.nick === undefined ? (
              <span aria-hidden="true">{choice.emoji}</span>
            ) : (
              <OccupantAvatar nick={choice.nick} avatar={state.occupantAvatars.get(choice.nick)} />
            )}
            <bdi>{choice.label}</bdi>
          </div>
        ))}
      </div>
      <p class="for-readers" role="alert">
        {t('{0}, {1} of {2}', open.choices[open.at]?.label ?? '', open.at + 1, open.choices.length)}
      </p>
    </div>
  );
  return { list, update, takeKey };
}
