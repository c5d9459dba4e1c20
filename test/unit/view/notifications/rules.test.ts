import { expect, it } from 'vitest';
import { Rules } from '../../../../src/view/notifications/rules';

const ROOM = 'team@rooms.example.org';
const DIRECT = {
  direction: 'in',
  from: 'ben@example.org',
  conversation: 'ben@example.org',
  type: 'chat',
  body: 'Build failed',
};
const IN_ROOM = {
  direction: 'in',
  from: `${ROOM}/CI`,
  conversation: ROOM,
  type: 'groupchat',
  body: 'ok',
  mentionsMe: true,
};

function load(...setting) {
  const complaints = [];
  const rules = new Rules((complaint) => complaints.push(complaint));
  rules.load(setting);
  return Object.assign(rules, { complaints });
}

it.each([
  [[], true, true],
  [[{ sender: 'Ben@Example.org' }], true, false],
  [{ sender: `${ROOM}/CI` }, false, true],
  [[{ nick: 'CI', conversation: ROOM }], false, true],
  [[{ type: ['chat', 'normal'] }], true, false],
  [['mention'], false, true],
  [[{ mention: false }], true, false],
  [[{ body: { pattern: '^build', flags: 'i' } }], true, false],
  [[{ body: ['ok', { pattern: 'failed' }] }], true, true],
  [[{ body: 'ok' }, { type: 'chat' }], false, false],
  [[[{ body: 'ok' }, { type: 'chat' }]], true, true],
])('%j', (when, ...expected) => {
  const rules = load({ when, then: 'mute' });
  expect([DIRECT, IN_ROOM].map((message) => rules.decide(message) === 'mute')).toEqual(expected);
  expect([rules.complaints, rules.decide({ ...DIRECT, direction: 'out' })]).toEqual([
    [],
    undefined,
  ]);
});

it('priority and then order decide, and a highlight goes with any decision', () => {
  const rules = load(
    { when: [], then: 'mute' },
    { when: [], then: 'markRead' },
    { when: ['mention'], then: 'notify', priority: 1 },
    { when: ['mention'], then: 'highlight', priority: -1 },
  );
  expect([DIRECT, IN_ROOM].map((one) => [rules.decide(one), rules.highlights(one)])).toEqual([
    ['mute', false],
    ['notify', true],
  ]);
});

it.each([
  [null, 'a rule is an object'],
  [{ then: 'mute' }, 'no "when"'],
  [{ when: [], then: 'delete' }, '"then" is one of'],
  [{ when: [], then: 'mute', priority: '1' }, '"priority" is a number'],
  [{ when: [], then: 'mute', prio: 1 }, '"prio" is none of'],
  [{ when: [{ from: 'x' }], then: 'mute' }, '"from" is none of sender'],
  [{ when: [7], then: 'mute' }, '7 is not a guard'],
  [{ when: [{ type: 'room' }], then: 'mute' }, '"type" is one of'],
  [{ when: [{ body: { pattern: '(' } }], then: 'mute' }, 'Invalid regular expression'],
  [{ when: [{ body: { pattern: 'a', flags: 'g' } }], then: 'mute' }, 'flags'],
])('the bad rule %j is named, and the others work', (bad, reason) => {
  const rules = load({ when: ['mention'], then: 'notify' }, bad, { when: [], then: 'markRead' });
  expect(rules.complaints).toEqual([
    expect.stringMatching(/^Rule 2 of natter.rules is not used: /),
  ]);
  expect(rules.complaints[0]).toContain(reason);
  expect([DIRECT, IN_ROOM].map((one) => rules.decide(one))).toEqual(['markRead', 'notify']);
});

it('a pattern that would run for years is stopped, named once and left out until the setting changes', () => {
  const setting = [
    { when: [{ body: { pattern: '^(a+)+$' } }], then: 'mute' },
    { when: [], then: 'notify' },
  ];
  const rules = load(...setting);
  const decide = (body) => rules.decide({ ...DIRECT, body });
  const slow = `${'a'.repeat(80)}!`;
  expect([slow, 'aa', slow, slow, slow, 'aa'].map(decide)).toEqual([
    'notify',
    'mute',
    'notify',
    'notify',
    'notify',
    'notify',
  ]);
  expect(rules.complaints).toEqual([
    'Rule 1 of natter.rules is not used: its pattern /^(a+)+$/ takes too long.',
  ]);
  rules.load(setting);
  expect(decide('aa')).toBe('mute');
});
