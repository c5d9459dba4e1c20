/** Encrypted stanzas for a device whose keys are away. Each is filed under an id of no conversation. */
import type { KeptStanza } from '../../model/storage/change';
import type { Edit, Reader } from '../edit';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';

const NOWHERE = '';
const idFor = (device: number): string => `kept for ${device}`;

export function keepForDevices({ catalogue }: Edit, { key }: MessageRow, devices: number[]): void {
  for (const device of devices) catalogue.addId({ conversation: NOWHERE, key }, idFor(device));
}

/** In the order they came. */
export function keptFor({ catalogue }: Reader, device: number): KeptStanza[] {
  return catalogue
    .filedUnder(NOWHERE, idFor(device))
    .filter((row) => readDetails(row).unreadable)
    .sort(comparePlaces)
    .flatMap(({ key, extra, at, seq, last_seq }) => {
      const place = last_seq === null ? undefined : { at, seq };
      return extra === null ? [] : { id: String(key), kept: extra, place };
    });
}
