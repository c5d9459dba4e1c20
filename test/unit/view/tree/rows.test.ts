import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { oneLine } from '../../../../src/view/plain-text';
import { treeSections } from '../../../../src/view/tree/rows';
import { onlineDirectory, outline } from '../../../support/directory';
import { eventually } from '../../../support/waiting';

const item = (user, name, ...groups) =>
  `<item jid="${user}@example.test" name="${name}" subscription="both">${groups.map((group) => `<group>${group}</group>`).join('')}</item>`;

describe('the tree', () => {
  it('has requests, recent conversations, then groups with those who are there first', async () => {
    const { directory, client, receive } = await onlineDirectory(
      item('ben', 'Ben', 'Team', 'Ops') + item('zoe', 'Zoë', 'Team') + item('cat', ''),
    );
    client.write(
      '<presence from="zoe@example.test/a"><show>away</show><status>Lunch</status></presence>' +
        '<presence from="new@example.test" type="subscribe"/>',
    );
    await receive('eve@example.test', 'one', 'two');
    await eventually(() => outline(directory)).toEqual([
      ['Requests', 'new@example.test, Wants to see when you are online'],
      ['Recent', 'eve@example.test, 2 unread, Not in your contacts'],
      ['Ops', 'Ben, Offline'],
      ['Team', 'Zoë, Away: Lunch', 'Ben, Offline'],
      ['Other Contacts', 'cat@example.test, Offline'],
    ]);
    const ids = treeSections(directory).flatMap(({ id, children }) => [
      id,
      ...children.map((row) => row.id),
    ]);
    expect(new Set(ids).size).toBe(ids.length);
    expect(directory.unread).toBe(2);
  });

  it('never leaves an unread conversation out of the recent ones', async () => {
    const { directory, account, receive } = await onlineDirectory();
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
