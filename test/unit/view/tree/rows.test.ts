import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../../../src/model/log';
import { Directory } from '../../../../src/view/directory';
import { oneLine } from '../../../../src/view/plain-text';
import { personItem, treeSections } from '../../../../src/view/tree/rows';
import { onlineDirectory, outline } from '../../../support/directory';
import { eventually } from '../../../support/waiting';

const item = (user, name, ...groups) =>
  `<item jid="${user}@example.test" name="${name}" subscription="both">${groups.map((group) => `<group>${group}</group>`).join('')}</item>`;

describe('the tree', () => {
  it('has requests, recent conversations, groups with those who are there first, and strangers', async () => {
    const { directory, client, receive } = await onlineDirectory(
      item('ben', 'Ben', 'Team', 'Ops') + item('zoe', 'Zoë', 'Team') + item('cat', ''),
    );
    client.write(
      '<presence from="zoe@example.test/a"><show>away</show><status>Lunch</status></presence>' +
        '<presence from="new@example.test" type="subscribe"/>',
    );
    await receive('eve@example.test', 'one', 'two');
    await receive('cat@example.test', 'one');
    await eventually(() => outline(directory)).toEqual([
      ['Requests', 'new@example.test, Wants to see when you are online'],
      ['Recent', 'cat@example.test, 1 unread, Offline'],
      ['Ops', 'Ben, Offline'],
      ['Team', 'Zoë, Away: Lunch', 'Ben, Offline'],
      ['Other Contacts', 'cat@example.test, 1 unread, Offline'],
      ['Strangers', 'eve@example.test, 2 unread, Not in your contacts'],
    ]);
    const ids = treeSections(directory).flatMap(({ id, children }) => [
      id,
      ...children.map((row) => row.id),
    ]);
    expect(new Set(ids).size).toBe(ids.length);
    expect(directory.unread).toBe(3);
  });

  it('folds away those who were neither answered nor sent by a contact, also after a restart', async () => {
    const { directory, account, client, receive } = await onlineDirectory(item('ben', 'Ben'));
    const invitation = (room, inviter) =>
      `<message from="${room}@rooms.example.test"><x xmlns="http://jabber.org/protocol/muc#user"><invite from="${inviter}@example.test/desk"/></x></message>`;
    client.write(invitation('team', 'ben') + invitation('casino', 'eve'));
    await eventually(() => directory.conversations.size).toBe(2);
    client.write('<presence from="new@example.test" type="subscribe"/>');
    for (const name of ['dan', 'eve']) await receive(`${name}@example.test`, 'hello');
    await account.send('dan@example.test', 'hi');
    const restarted = new Directory(account.jid, SILENT);
    restarted.follow({ address: account.jid, account });
    for (const one of [directory, restarted]) {
      await eventually(() =>
        treeSections(one)
          .at(-1)
          ?.children.map(({ address }) => address)
          .sort(),
      ).toEqual(['casino@rooms.example.test', 'eve@example.test']);
    }

    await account.markRead('eve@example.test');
    const rows = treeSections(directory).flatMap(({ children }) => children);
    const descriptionOf = (name) =>
      personItem(
        directory,
        rows.find(({ address }) => address.startsWith(name)),
      ).description;
    expect(['new', 'eve'].map(descriptionOf), 'their sections say it').toEqual(['', '']);
  });

  it('never leaves an unread conversation out of the recent ones', async () => {
    const { directory, account, receive } = await onlineDirectory(item('old', 'Old'));
    await receive('old@example.test', 'unread');
    for (let n = 0; n < 15; n++) await account.send(`c${n}@example.test`, 'hi');
    const [recent] = treeSections(directory);
    expect(recent.children).toHaveLength(11);
    expect(recent.children.at(-1).address).toBe('old@example.test');
  });
});

describe("other people's text in a label", () => {
  it('can be neither a link nor an icon, nor turn the text around it', () => {
    const pieces = fc.constantFrom(
      '[a]',
      '(command:x)',
      '](',
      '$',
      '(',
      '$(bug)',
      '\u202e',
      '\u2066',
      '\u2069',
      '\n',
      ' ',
      'a',
    );
    fc.assert(
      fc.property(fc.array(pieces), (parts) => {
        expect(oneLine(parts.join(''))).not.toMatch(/\]\(|\$\(|[\n\u202e\u2066\u2069]/);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  it('is cut between characters, and set apart when it runs right to left', () => {
    expect(oneLine('😺'.repeat(50), 4)).toBe('😺😺😺…');
    expect(oneLine('שלום')).toBe('\u2068שלום\u2069');
  });
});
