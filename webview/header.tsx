import type { VNode } from 'preact';
import type { Header as Person } from '../src/model/panel';
import { Avatar } from './avatar';
import { Button, Icon } from './controls';
import { post } from './host';
import type { State } from './state';

export function Header({ person, state }: { person: Person; state: State }): VNode {
  const { faces, started: enabled } = state;
  const { name, address, availability, detail, isContact, account } = person;
  const line = [detail, account && `You are ${account}`].filter(Boolean).join(' · ');
  return (
    <header class="header">
      <Avatar faces={faces} />
      <div class="who">
        <h1 class={isContact ? '' : 'stranger'}>
          <bdi>{name}</bdi>{' '}
          {isContact && !name.includes(address) && <bdi class="address">{address}</bdi>}
        </h1>
        {enabled && line && (
          <p class="detail" title={line}>
            {availability && <span class={`presence ${availability}`} />}
            <bdi>{detail}</bdi>
            {line.slice(detail.length)}
          </p>
        )}
      </div>
      {enabled && !isContact && (
        <Button appearance="icon" label="Add Contact" onClick={() => post({ kind: 'addContact' })}>
          <Icon name="add" />
        </Button>
      )}
    </header>
  );
}
