import { opensAny } from '../../features/encryption/vault';
import type { Engine } from '../../model/account';
import { DECISIONS, type EncryptionHandle } from '../../model/encryption/encryption';
import { NatterError } from '../../model/problem';
import { resourceFor } from '../folder';
import type { Parts } from '../parts';
import { resolve } from '../resolve';
import { keyFromFile, removeKeyCopy } from './key-file';

export type EncryptionCalls = EncryptionHandle &
  Pick<Engine, 'unlock' | 'needsOtherKey' | 'withdrawDevice'>;

function oneOf<Value extends string>(values: readonly Value[], given: Value): Value {
  if (values.includes(given)) return given;
  throw new NatterError('bad-input', `${JSON.stringify(given)} is none of ${values.join(', ')}.`);
}

export function encryptionOf(parts: Parts, folder: string): EncryptionCalls {
  const { encryption } = parts.features;
  return {
    async unlock(given) {
      const rows = await parts.archive.call('secrets');
      if (given) removeKeyCopy(folder, given);
      const key = given ?? keyFromFile(folder, (one) => opensAny(one, rows), parts.tell);
      return encryption.unlock(key, rows, resourceFor(folder));
    },
    async needsOtherKey(key) {
      const rows = await parts.archive.call('secrets');
      const { ownDeviceId } = await parts.archive.call('memory');
      return ownDeviceId !== undefined && rows.length > 0 && !(key && opensAny(key, rows));
    },
    withdrawDevice: () => encryption.withdrawDevice(),
    sendWithout: async (room, addresses) =>
      encryption.sendWithout(
        await resolve(parts, room),
        await Promise.all(addresses.map((address) => resolve(parts, address))),
      ),
    setEncryption: async (address, mode) =>
      encryption.setEncryption(await resolve(parts, address), oneOf(['omemo', 'none'], mode)),
    devices: async (address) =>
      encryption.devices(address === undefined ? undefined : await resolve(parts, address)),
    decideTrust: async (address, fingerprint, decision) =>
      encryption.decideTrust(
        await resolve(parts, address),
        fingerprint.replace(/\s/g, '').toLowerCase(),
        oneOf(DECISIONS, decision),
      ),
    removeDevice: (id) => encryption.removeDevice(id),
    resetEncryption: async (address) => encryption.resetEncryption(await resolve(parts, address)),
  };
}
