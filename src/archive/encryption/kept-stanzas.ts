/** Encrypted stanzas kept until a device's missing keys return. They are indexed by device. */
import type { KeptStanza } from '../../model/storage/change';
import type { Edit, Reader } from '../edit';
import { comparePlaces, readDetails, type MessageRow } from '../messages/rows';

const NO_CONVERSATION = '';
const idFor = (device: number): string => `kept for ${device}`;

export function keepForDevices({ catalogue }: Edit, { key }: MessageRow, devices: number[]): void {
  for (const device of devices)
    catalogue.addId({ conversation: NO_CONVERSATION, key }, idFor(device));
}

/** In the order in which they arrived. */
export function keptFor({ catalogue }: Reader, device: number): KeptStanza[] {
  return catalogue
    .indexedUnder(NO_CONVERSATION, idFor(device))
    .filter((row) => readDetails(row).unreadable)
    .sort(comparePlaces)
    .flatMap(({ key, extra, at, seq, last_seq }) => {
      const place = last_seq === null ? undefined : { at, seq };
      return extra === null ? [] : { id: String(key), kept: extra, place };
    });
}
