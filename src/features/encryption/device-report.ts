import type { DeviceReport, KnownDevice } from '../../model/encryption/encryption';
import { toProblem } from '../../model/problem';
import type { OwnKeys } from '../../omemo/own-keys';
import { fingerprintOf, V2 } from '../../omemo/versions';
import type { Recipients, RecipientsParts } from './recipients';

/** The devices that these people list now or have written from. The last of `people` must be the user. */
export async function reportDevices(
  { trust, lists }: RecipientsParts,
  recipients: Recipients,
  keys: OwnKeys,
  people: string[],
): Promise<DeviceReport> {
  async function describe(address: string): Promise<DeviceReport['people'][number]> {
    let problem: string | undefined;
    lists.invalidate(address);
    const listed = await recipients.resolveDevices(address, keys).catch((error: unknown) => {
      problem = toProblem(error).message;
      return [];
    });
    const keyring = trust.keyring(address);
    const devices = new Map<string, KnownDevice>();
    for (const [name, known] of Object.entries(keyring.devices)) {
      if (!known) continue;
      const id = Number(name.split(' ')[1]);
      const key = `${id} ${known.fingerprint}`;
      const heardAt = Math.max(known.heardAt ?? 0, devices.get(key)?.heardAt ?? 0) || undefined;
      const isListed = problem !== undefined || listed.some(([one]) => one === id);
      const hasChanged = known.hasChanged || devices.get(key)?.hasChanged;
      devices.set(key, {
        id,
        fingerprint: known.fingerprint,
        hasChanged,
        heardAt,
        isListed,
        trust: keyring.trust[known.fingerprint],
      });
    }
    const all = [...devices.values()];
    const keyless = listed
      .filter(([id]) => !all.some((one) => one.id === id))
      .map(([id]) => ({ id, isListed: true }));
    return {
      address,
      problem,
      devices: [...all, ...keyless].sort((a, b) => Number(b.isListed) - Number(a.isListed)),
    };
  }

  const own = {
    address: people.at(-1) ?? '',
    id: keys.device,
    fingerprint: fingerprintOf(V2, keys.identity.public),
  };
  return { own, people: await Promise.all(people.map(describe)) };
}
