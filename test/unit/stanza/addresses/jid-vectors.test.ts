import { describe, expect, test } from 'vitest';
import { Jid, JidError } from '../../../../src/stanza/addresses/jid';
import { readVectors } from '../../../support/vectors';

const jids = readVectors<{
  valid: { input: string; local: string | null; domain: string; resource: string | null }[];
  invalid: string[];
}>('jids.json');

type Profile = 'UsernameCaseMapped' | 'OpaqueString';
const precis =
  readVectors<Record<Profile, { input: string; output: string | null }[]>>('precis.json');

/** The cases whose result is not the expected one, so that a failure shows them all. */
function misses(
  profile: Profile,
  prepare: (input: string) => string | undefined,
  alsoRefused?: RegExp,
): unknown[] {
  const cases = precis?.[profile] ?? [];
  expect(cases).not.toHaveLength(0);
  return cases.filter(({ input, output }) => {
    const expected = output !== null && alsoRefused?.test(output) ? null : output;
    try {
      return prepare(input) !== expected;
    } catch (error) {
      return !(error instanceof JidError && expected === null);
    }
  });
}

describe.skipIf(!jids)('public vectors of addresses', () => {
  test('the valid ones give their prepared parts', () => {
    expect(jids?.valid).not.toHaveLength(0);
    const read = jids?.valid.map(({ input }) => {
      const { local = null, domain, resource = null } = Jid.parse(input);
      return { input, local, domain, resource };
    });
    expect(read).toEqual(jids?.valid);
  });

  test('the invalid ones are refused', () => {
    expect(jids?.invalid).not.toHaveLength(0);
    expect(jids?.invalid.filter((text) => Jid.isValid(text))).toEqual([]);
  });
});

describe.skipIf(!precis)('public vectors of RFC 8265', () => {
  test('a local part follows UsernameCaseMapped', () => {
    const local = (input: string) => Jid.of(input, 'x').local;
    expect(misses('UsernameCaseMapped', local, /["&'/:<>@]/)).toEqual([]);
  });

  test('a resource follows OpaqueString', () => {
    expect(misses('OpaqueString', (input) => Jid.of(null, 'x', input).resource)).toEqual([]);
  });
});
