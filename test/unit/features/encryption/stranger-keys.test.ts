import { expect, it, onTestFinished, vi } from 'vitest';
import { QuotaExceeded, StrangerKeys } from '../../../../src/features/encryption/stranger-keys';
import { sessionsName, Vault } from '../../../../src/features/encryption/vault';
import { LIMITS } from '../../../../src/model/limits';
import { V2 } from '../../../../src/omemo/versions';

const { agreements, keyBytes } = LIMITS.strangers;

it('strangers get so many key agreements a minute, each and together', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const strangers = new StrangerKeys(new Vault(), () => false);
  function granted(address) {
    for (let count = 0; ; count++) {
      try {
        strangers.meterFor(address)(1);
      } catch (error) {
        expect(error).toBeInstanceOf(QuotaExceeded);
        return count;
      }
    }
  }
  const counts = Array.from({ length: 50 }, (_, n) => granted(`eve${n}`));
  expect([Math.max(...counts), counts.reduce((a, b) => a + b)]).toEqual([
    agreements.each,
    agreements.all,
  ]);
  vi.setSystemTime(Date.now() + 61_000);
  expect(granted('eve49')).toBe(agreements.each);
});

it("strangers' keys take so much space, each and together, and one who has become a contact keeps theirs", () => {
  const vault = new Vault();
  const contacts = new Set();
  const strangers = new StrangerKeys(vault, (address) => contacts.has(address));
  const session = { fingerprint: 'f', ratchet: { skipped: Array(1000).fill('k'.repeat(500)) } };
  const names = [];
  function keep(address, id) {
    const peer = { address, id, version: V2 };
    vault.set(sessionsName(peer), strangers.fit(peer, [session]));
    const devices = {
      ...vault.get(`keyring ${address}`)?.devices,
      [`v2 ${id}`]: { fingerprint: 'f' },
    };
    vault.set(`keyring ${address}`, { trust: { f: 'blind' }, devices, isStranger: true });
    strangers.count(address);
    names.push(sessionsName(peer));
  }
  const bytes = () =>
    names.reduce((sum, name) => sum + (JSON.stringify(vault.get(name))?.length ?? 0), 0);

  expect(() => Array.from({ length: 100 }, (_, id) => keep('eve', id))).toThrow(QuotaExceeded);
  expect(bytes()).toBeLessThan(keyBytes.each);
  keep('ben', 1);
  contacts.add('ben');
  for (let n = 0; n < 300; n++) keep(`eve${n}`, 1);
  expect([bytes() > keyBytes.all / 2, bytes() < keyBytes.all + 20_000]).toEqual([true, true]);
  expect(['ben', 'eve0', 'eve299'].map((one) => !!vault.get(`keyring ${one}`))).toEqual([
    true,
    false,
    true,
  ]);
});
