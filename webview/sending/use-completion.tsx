import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { splitOccupant } from '../../src/model/rooms/room';
import { Icon, type TextAreaHandle } from '../controls';
import { OccupantAvatar } from '../people/avatar';
import type { State } from '../state';
import { completionAt, type Choice, type Completion } from './completion';
import { usePaths } from './use-paths';

interface Completer {
  list: VNode | undefined;
  /** To be called whenever the text has changed. */
  update: () => void;
  /** Returns true if the key was handled. */
  takeKey: (event: KeyboardEvent) => boolean;
}

const titles = (): Record<Completion['kind'], string> => ({
  nick: t('Nicknames'),
  emoji: t('Emoji'),
  command: t('Commands'),
  file: t('Files'),
});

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

  const listBox = useRef<HTMLDivElement>(null);
  /** The text for which Escape closed the list, which a late answer must not open again. */
  const dismissed = useRef<string | undefined>(undefined);
  const paths = usePaths(() => box.current?.value !== dismissed.current && update());

  useLayoutEffect(() => {
    listBox.current?.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }, [open]);

  function update(): void {
    const { value = '', caret = 0 } = box.current ?? {};
    const isRoom = state.header?.room !== undefined;
    const found = completionAt(value, caret, {
      isRoom,
      paths,
      names: state.names,
      nicks: () => othersIn(state),
    });
    const [first] = found?.choices ?? [];
    // An emoji name that is typed up to its closing colon is replaced at once.
    if (found && first?.emoji && first.label === value.slice(found.start, caret))
      choose(found, first);
    else
      setOpen(
        found?.kind === 'command' && state.target?.kind === 'edit'
          ? undefined
          : found && { ...found, at: 0 },
      );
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
      dismissed.current = box.current?.value;
      return key === 'Escape';
    }
    // A command that is typed in full is ready to run.
    if (
      key === 'Enter' &&
      open.kind === 'command' &&
      choices[at]?.label === box.current.value &&
      choices[at].label !== '/me'
    )
      return false;
    if (key === 'Enter' || key === 'Tab') choose(open, choices[at] as Choice);
    else if (key === 'ArrowDown') setOpen({ ...open, at: (at + 1) % choices.length });
    else if (key === 'ArrowUp') setOpen({ ...open, at: (at || choices.length) - 1 });
    else return false;
    return true;
  }

  // An alert announces the choice, since no ARIA reference can leave the focused composer's shadow root.
  const list = open && (
    <div class={`completions of-${open.kind}`}>
      <div ref={listBox} role="listbox" aria-label={titles()[open.kind]}>
        {open.choices.map((choice, index) => (
          <div
            key={choice.text}
            class="occupant"
            role="option"
            aria-selected={index === open.at}
            onMouseDown={(event) => {
              event.preventDefault();
              choose(open, choice);
            }}
          >
            {choice.emoji !== undefined && <span aria-hidden="true">{choice.emoji}</span>}
            {choice.nick !== undefined && (
              <OccupantAvatar nick={choice.nick} avatar={state.occupantAvatars.get(choice.nick)} />
            )}
            {open.kind === 'file' && <Icon name="file" />}
            <bdi>
              {choice.label} {choice.takes && <i>{choice.takes}</i>}
            </bdi>{' '}
            {choice.detail && <bdi class="about">{choice.detail}</bdi>}
          </div>
        ))}
      </div>
      <p class="for-readers" role="alert">
        {t(
          '{0}, {1} of {2}',
          [open.choices[open.at]?.label, open.choices[open.at]?.detail].join(' ').trim(),
          open.at + 1,
          open.choices.length,
        )}
      </p>
    </div>
  );
  return { list, update, takeKey };
}
