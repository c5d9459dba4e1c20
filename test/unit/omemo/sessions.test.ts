import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bundleOf, newKeys, renewed, withoutUsed, withUsed } from '../../../src/omemo/own-keys';
import { Repeat } from '../../../src/omemo/ratchet';
import { begin, open, wrap } from '../../../src/omemo/sessions';
import { VERSIONS } from '../../../src/omemo/versions';

const KEYS = [newKeys(0), newKeys(0)];
const DAY = 24 * 60 * 60 * 1000;

function pair(version) {
  return KEYS.map((keys, index) => ({
    keys,
    sessions: [],
    write(text) {
      if (this.sessions.length === 0) this.reset();
      const { secret, ...encryptedContent } = version.encryptContent(
        text === undefined ? text : Buffer.from(text),
      );
      const [sessions, wrapped] = wrap(version, this.sessions, secret);
      this.sessions = sessions;
      return { ...wrapped, ...encryptedContent };
    },
    reset() {
      this.sessions = begin(version, keys, bundleOf(version, KEYS[1 - index]), this.sessions, 0);
    },
    read(message) {
      this.last = open(version, this.keys, this.sessions, message, 0);
      // As it is stored.
      this.sessions = JSON.parse(JSON.stringify(this.last.sessions));
      return this.last.content?.toString();
    },
  }));
}

describe.each(VERSIONS)('$name', (version) => {
  it('in any order, with first messages that cross, each message is read once', () => {
    const move = fc.tuple(fc.nat(1), fc.boolean(), fc.nat(3));
    fc.assert(
      fc.property(fc.array(move, { minLength: 8, maxLength: 24 }), (moves) => {
        const sides = pair(version);
        const flying = [[], []];
        const deliver = (side, [text, message]) => {
          expect(sides[side].read(message)).toBe(text);
          expect(() => sides[side].read(message)).toThrow(Repeat);
        };
        for (const [index, [side, writes, which]] of moves.entries()) {
          if (writes) flying[1 - side].push([`#${index}`, sides[side].write(`#${index}`)]);
          else
            for (const one of flying[side].splice(which % flying[side].length, 1))
              deliver(side, one);
        }
        flying.forEach((left, side) => left.reverse().forEach((one) => deliver(side, one)));
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  it.each(['first', 'later'])(
    'any changed byte of a %s message is refused, and the ratchet goes on',
    (which) => {
      const [ana, ben] = pair(version);
      if (which === 'later') {
        ben.read(ana.write('one'));
        ana.read(ben.write('two'));
      }
      const message = ana.write('the text');
      const before = structuredClone(ben.sessions);
      for (const part of ['data', 'payload', 'iv'].filter((name) => message[name])) {
        for (let at = 0; at < message[part].length; at++) {
          for (const bit of at % 32 > 27 || at < 8 ? [1, 0x80] : [1 << (at % 8)]) {
            const changed = Buffer.from(message[part]);
            changed[at] ^= bit;
            expect(
              () => ben.read({ ...message, [part]: changed }),
              `${part} ${at} ${bit}`,
            ).toThrow();
          }
        }
      }
      expect(() => ben.read({ ...message, isExchange: !message.isExchange })).toThrow();
      expect(ben.sessions).toEqual(before);
      const cut = () => ben.read({ ...message, payload: undefined });
      if (version.provesEmpty) expect(cut).toThrow();
      else expect(cut()).toBeUndefined();
      expect(ben.read(message)).toBe('the text');
    },
  );

  it('skipped keys are bounded, and a long chain asks for an answer once', () => {
    const [ana, ben] = pair(version);
    const all = Array.from({ length: 1600 }, (_, n) => ana.write(String(n)));
    const asks = all
      .slice(0, 60)
      .flatMap((one, n) => (ben.read(one), ben.last.wantsAnswer ? n : []));
    expect(asks).toEqual([0, 53]);
    expect(() => ben.read(all[1100])).toThrow('Too many');
    expect([ben.read(all[900]), ben.read(all[1599]), ben.read(all[1000])]).toEqual([
      '900',
      '1599',
      '1000',
    ]);
    expect(ben.sessions[0].ratchet.skipped.length).toBeLessThanOrEqual(1000);
  });

  it('an empty exchange mends a session that the other side could not read', () => {
    const [ana, ben] = pair(version);
    ana.write('lost, with its prekey');
    expect(ana.read(ben.write(undefined))).toBeUndefined();
    expect(ana.write('again')).toMatchObject({ isExchange: false });
  });

  it('a bundle with a wrong signature is refused', () => {
    const bundle = { ...bundleOf(version, KEYS[0]), identity: bundleOf(version, KEYS[1]).identity };
    expect(() => begin(version, KEYS[1], bundle, [], 0)).toThrow('signature');
  });

  it('a used prekey is withdrawn, then deleted, and a signed one outlasts 119 later ones', () => {
    const [ana, ben] = pair(version);
    const message = ana.write('hello');
    const readWith = (keys) => () => open(version, keys, [], message, 0).content.toString();
    ben.read(message);
    const used = renewed(withUsed(ben.keys, ben.last.usedPreKey), 0);
    const published = bundleOf(version, used).preKeys.map(({ id }) => id);
    expect([new Set(published).size, published.includes(ben.last.usedPreKey)]).toEqual([
      100,
      false,
    ]);
    expect(readWith(used)()).toBe('hello');
    expect(readWith(withoutUsed(used))).toThrow('no longer here');

    const rotated = renewed(ben.keys, 30 * DAY);
    expect(renewed(ben.keys, 29 * DAY)).toBe(ben.keys);
    expect(bundleOf(version, rotated).signedPreKey).not.toEqual(
      bundleOf(version, ben.keys).signedPreKey,
    );
    expect(readWith(rotated)()).toBe('hello');
    let later = rotated;
    for (let period = 2; period < 120; period++) later = renewed(later, period * 30 * DAY);
    expect(readWith(later)()).toBe('hello');
    expect(readWith(renewed(later, 120 * 30 * DAY))).toThrow('no longer here');
  });
});
