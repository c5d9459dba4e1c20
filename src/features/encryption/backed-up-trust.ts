/** Backs up and restores trust decisions. A backup holds fingerprints, but no keys. */
import type { BackedUpTrust } from '../../model/backup/backup';
import type { Trust } from '../../model/encryption/encryption';
import { fingerprintOf, V2 } from '../../omemo/versions';
import type { Keyring, Vault } from './vault';

type Person = BackedUpTrust['people'][number];

/** Adds this device to the user's trusted devices, so that the device that restores the backup trusts it. */
export function peopleToBackUp(vault: Vault, own: string): Person[] {
  const keyrings = new Map(vault.all('keyring').filter(([, { isStranger }]) => !isStranger));
  const keys = vault.get('own');
  if (keys) {
    const { trust = {}, devices = {} } = keyrings.get(own) ?? {};
    const here = fingerprintOf(V2, keys.identity.public);
    keyrings.set(own, { devices, trust: { ...trust, [here]: 'trusted' } });
  }
  return [...keyrings].map(([address, { trust, devices }]) => ({
    address,
    trust,
    devices: Object.fromEntries(
      Object.entries(devices).flatMap(([name, one]) => (one ? [[name, one.fingerprint]] : [])),
    ),
  }));
}

const isDecision = (trust: Trust | undefined): boolean =>
  trust === 'verified' || trust === 'trusted' || trust === 'distrusted';

/**
 * The user's decisions on this device win. A key that only one side (this device or the backup) knows, and
 * trusts blindly, becomes undecided if on the other side the user has `decided` on that person's devices.
 */
export function withRestored(
  keyring: Keyring,
  restored: Person,
  decided: Record<'here' | 'there', boolean>,
): Keyring {
  const devices: Keyring['devices'] = {};
  const changed = new Set<string>();
  for (const name of new Set(Object.keys({ ...restored.devices, ...keyring.devices }))) {
    const here = keyring.devices[name as keyof Keyring['devices']];
    const fingerprint = here?.fingerprint ?? restored.devices[name] ?? '';
    const hasChanged = name in restored.devices && !restored.trust[fingerprint];
    if (hasChanged) changed.add(fingerprint);
    devices[name as keyof Keyring['devices']] = {
      ...here,
      fingerprint,
      ...(hasChanged && { hasChanged }),
    };
  }
  const trust = { ...restored.trust };
  for (const [fingerprint, there] of Object.entries(trust)) {
    if (there === 'blind' && decided.here) trust[fingerprint] = 'undecided';
  }
  for (const [fingerprint, here] of Object.entries(keyring.trust)) {
    const there = restored.trust[fingerprint];
    const needsDecision = decided.there || changed.has(fingerprint);
    if (isDecision(here) || there === 'blind') trust[fingerprint] = here;
    else trust[fingerprint] = there ?? (needsDecision ? 'undecided' : here);
  }
  return { ...keyring, trust, devices, isStranger: undefined };
}
