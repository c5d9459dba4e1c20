import { expect, it } from 'vitest';
import { withRestored } from '../../../../src/features/encryption/backed-up-trust';

const restored = (trust, devices = {}) => ({ address: 'ben@example.org', trust, devices });

it.each([
  [undefined, 'verified', 'verified'],
  ['blind', 'distrusted', 'distrusted'],
  ['undecided', 'verified', 'verified'],
  ['blind', 'undecided', 'undecided'],
  ['undecided', 'blind', 'undecided'],
  ['distrusted', 'verified', 'distrusted'],
  ['blind', undefined, 'blind'],
])('a key that is %s here and %s in the backup is %s', (here, there, result) => {
  const keyring = { trust: here ? { key: here } : {}, devices: {} };
  expect(withRestored(keyring, restored(there ? { key: there } : {}), {}).trust.key).toBe(result);
});

it('a key that was trusted blindly before the restore awaits a decision, if its owner was verified or its device had another', () => {
  const keyring = { trust: { new: 'blind' }, devices: { 'v2 1': { fingerprint: 'new' } } };
  expect(withRestored(keyring, restored({ old: 'verified' }), { there: true }).trust.new).toBe(
    'undecided',
  );
  expect(withRestored(keyring, restored({ old: 'blind' }, { 'v2 1': 'old' }), {})).toMatchObject({
    trust: { new: 'undecided' },
    devices: { 'v2 1': { fingerprint: 'new', hasChanged: true } },
  });
});

it('a key that only the backup trusts blindly awaits a decision, if its owner is verified here', () => {
  const keyring = { trust: { new: 'verified', both: 'blind' }, devices: {} };
  const { trust } = withRestored(keyring, restored({ old: 'blind', both: 'blind' }), {
    here: true,
  });
  expect(trust).toEqual({ new: 'verified', both: 'blind', old: 'undecided' });
});
