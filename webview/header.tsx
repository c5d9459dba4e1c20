import type { VNode } from 'preact';
import type { Header as Person } from '../src/model/panel';
import { Avatar } from './avatar';
import { Button, Icon } from './controls';
import { post } from './host';

export function Header({ person, enabled }: { person: Person; enabled: boolean }): VNode {
  const { name, address, availability, detail, isContact } = person;
  return (
    <header class="header">
      <Avatar name={name} />
      <div class="who">
        <h1>
          <bdi>{name}</bdi> {name !== address && <bdi class="address">{address}</bdi>}
        </h1>
        {enabled && detail && (
          <p class="detail" title={detail}>
            {availability && <span class={`presence ${availability}`} />}
            <bdi>{detail}</bdi>
          </p>
        )}
      </div>
      {enabled && !isContact && (
        <Button appearance="icon" label="Add Contact" onClick={() => post({ kind: 'addContact' })}>
          <Icon name="person-add" />
        </Button>
      )}
    </header>
  );
}
