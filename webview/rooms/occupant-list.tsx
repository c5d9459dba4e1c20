import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { compareNames, t } from '../../src/model/l10n';
import { rankOf, occupantTitle } from '../../src/model/rooms/occupants';
import { ROLES, type Occupant } from '../../src/model/rooms/room';
import { post } from '../host';
import { OccupantAvatar } from '../people/avatar';
import type { State } from '../state';

/** Every row has this height, so that only those in view need to be in the page. */
const ROW_PX = 28;

function byRank(a: Occupant, b: Occupant, names: State['names']): number {
  const nameOf = ({ nick }: Occupant): string => names.get(nick) ?? nick;
  const rank = ({ role, affiliation }: Occupant): number =>
    ROLES.indexOf(role) * 10 + (role === 'moderator' ? rankOf(affiliation) : 0);
  return rank(b) - rank(a) || compareNames(nameOf(a), nameOf(b));
}

export function OccupantList({
  roomPeople,
  occupantAvatars,
  names,
}: Pick<State, 'roomPeople' | 'occupantAvatars' | 'names'>): VNode {
  const list = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [chosen, setChosen] = useState<string>();
  const all = useMemo(
    () => [...roomPeople.occupants.values()].sort((a, b) => byRank(a, b, names)),
    [roomPeople.occupants, names],
  );
  const at = Math.max(
    0,
    all.findIndex(({ nick }) => nick === chosen),
  );
  const first = Math.floor(top / ROW_PX);
  const shown = all.slice(first, first + Math.ceil(window.screen.height / ROW_PX) + 1);

  useLayoutEffect(() => {
    const element = list.current as HTMLElement;
    const bottom = (at + 1) * ROW_PX - element.clientHeight;
    element.scrollTop = Math.max(Math.min(element.scrollTop, at * ROW_PX), bottom);
  }, [chosen]);

  function onKeyDown(event: KeyboardEvent): void {
    const steps: Record<string, number | undefined> = {
      ArrowUp: at - 1,
      ArrowDown: at + 1,
      Home: 0,
      End: all.length - 1,
      Enter: at,
      ' ': at,
    };
    const nick = all[steps[event.key] ?? -1]?.nick;
    if (nick === undefined) return;
    event.preventDefault();
    setChosen(nick);
    if (event.key === 'Enter' || event.key === ' ') post({ kind: 'occupant', nick });
  }

  return (
    <div
      ref={list}
      class="occupants"
      role="listbox"
      aria-label={t('Occupants')}
      aria-activedescendant={`occupant-${at}`}
      tabIndex={0}
      onScroll={({ currentTarget }) => setTop(currentTarget.scrollTop)}
      onKeyDown={onKeyDown}
    >
      <div
        role="none"
        style={{ height: `${all.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` }}
      >
        {shown.map((occupant, offset) => {
          const { nick, availability, address, statusText } = occupant;
          return (
            <div
              key={nick}
              id={`occupant-${first + offset}`}
              class={`occupant ${availability}`}
              style={{ height: `${ROW_PX}px` }}
              role="option"
              aria-selected={first + offset === at}
              aria-setsize={all.length}
              aria-posinset={first + offset + 1}
              title={[nick, address, statusText].filter(Boolean).join('\n')}
              onClick={() => {
                setChosen(nick);
                post({ kind: 'occupant', nick });
              }}
            >
              <OccupantAvatar nick={nick} avatar={occupantAvatars.get(nick)} />
              <bdi>{names.get(nick) ?? nick}</bdi>{' '}
              {availability !== 'online' && (
                <span
                  class={`presence ${availability}`}
                  role="img"
                  aria-label={availability === 'dnd' ? t('Do not disturb') : t('Away')}
                />
              )}
              <span class="tag">{occupantTitle(occupant)}</span>
            </div>
          );
        })}
      </div>
    </div>
  );
}
