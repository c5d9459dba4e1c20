import type { VNode } from 'preact';
import { t } from '../src/model/l10n';
import type { Header as Person } from '../src/model/panel/panel';
import { Button, Icon } from './controls';
import { post } from './host';
import { Avatar } from './people/avatar';
import type { State } from './state';

interface Props {
  person: Person;
  state: State;
  showsOccupants: boolean;
  onToggleOccupants: () => void;
}

export function Header({ person, state, showsOccupants, onToggleOccupants }: Props): VNode {
  const { avatars, started: enabled } = state;
  const { name, address, availability, detail, isContact, isOccupant, account, room } = person;
  const { size } = state.roomPeople.occupants;
  const line = [detail, account && t('You are {0}', account)].filter(Boolean).join(' · ');
  return (
    <header class="header">
      <Avatar avatar={avatars?.theirs} />
      <div class="who">
        <h1 class={isContact ? '' : 'stranger'}>
          <bdi>{name}</bdi>{' '}
          {room?.isPrivate && (
            <span class="lock" role="img" aria-label={t('Members only')} title={t('Members only')}>
              <Icon name="lock" />
            </span>
          )}
          {isContact && !isOccupant && !name.includes(address) && (
            <bdi class="address">{address}</bdi>
          )}
        </h1>
        {enabled && line && (
          <p class="detail" title={line}>
            {availability && <span class={`presence ${availability}`} />}
            {room?.mayChangeSubject && detail ? (
              <button
                class="subject-line"
                aria-label={t('Change the subject: {0}', detail)}
                onClick={() => post({ kind: 'subject' })}
              >
                <bdi>{detail}</bdi>
              </button>
            ) : (
              <bdi>{detail}</bdi>
            )}
            {line.slice(detail.length)}
          </p>
        )}
      </div>
      {enabled && !isContact && !person.request && !person.isStranger && (
        <Button
          appearance="icon"
          label={t('Add Contact')}
          onClick={() => post({ kind: 'addContact' })}
        >
          <Icon name="add" />
        </Button>
      )}
      {room?.state === 'joined' && (
        <button
          class="count"
          aria-expanded={showsOccupants}
          aria-label={t('Occupants: {0}', size)}
          title={t('Show who is here')}
          onClick={onToggleOccupants}
        >
          <Icon name="organization" /> {size.toLocaleString(state.locale)}
        </button>
      )}
      {enabled && person.isEncrypted && (
        <Button
          appearance="icon"
          label={t('Show Encryption Devices')}
          onClick={() => post({ kind: 'devices' })}
        >
          <Icon name="shield" />
        </Button>
      )}
      {enabled && !room && (
        <Button
          appearance="icon"
          label={t('Show Profile')}
          onClick={() => post({ kind: 'profile' })}
        >
          <Icon name="account" />
        </Button>
      )}
      {enabled && room && (
        <Button
          appearance="icon"
          label={t('Room Actions')}
          onClick={() => post({ kind: 'room-menu' })}
        >
          <Icon name="ellipsis" />
        </Button>
      )}
    </header>
  );
}
