/** The places in a conversation where encryption was turned on or off. */
import type { EncryptionSwitch } from '../../model/encryption/encryption';
import type { SwitchChange } from '../../model/storage/change';
import { remember } from '../../model/storage/memory';
import type { Edit } from '../edit';
import { readPage } from '../history/history';
import { writeMemory } from '../memory';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';

const MOST = 50;

/** Oldest first. */
export function readSwitches(files: Files, conversation: string): EncryptionSwitch[] {
  return files
    .get(ACCOUNT)
    .all<{ json: string }>('SELECT json FROM memory WHERE name = ?', [`switched ${conversation}`])
    .flatMap(({ json }) => JSON.parse(json) as EncryptionSwitch[]);
}

export function addSwitch(edit: Edit, { conversation, isOn, isByMessage, at }: SwitchChange): void {
  const { files, catalogue } = edit;
  const [last] = readPage(files, catalogue, conversation, { limit: 1, skipFolded: true });
  const earlier = readSwitches(files, conversation);
  // A conversation that begins with an encrypted message has not changed.
  if ((isByMessage && !last) || earlier.at(-1)?.isOn === isOn) return;
  const all = [...earlier, { isOn, isByMessage, at, after: last && String(last.key) }];
  writeMemory(edit, remember(`switched ${conversation}`, all.slice(-MOST)));
}
