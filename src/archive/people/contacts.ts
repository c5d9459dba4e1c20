import type { Profile, RosterItem } from '../../model/people/contact';
import type { ProfileChange, RosterChange } from '../../model/storage/change';
import type { Edit } from '../edit';
import type { Files } from '../storage/files';
import { ACCOUNT } from '../storage/schema';

interface ContactRow {
  address: string;
  name: string | null;
  groups: string;
  subscription: RosterItem['subscription'];
  asked: number;
}

export function writeRoster({ files }: Edit, { whole, items, removed }: RosterChange): void {
  if (whole) files.write(ACCOUNT, 'DELETE FROM contacts');
  for (const address of removed) {
    files.write(ACCOUNT, 'DELETE FROM contacts WHERE address = ?', [address]);
  }
  for (const { address, name = null, groups, subscription, asked } of items) {
    files.write(ACCOUNT, 'REPLACE INTO contacts VALUES (?, ?, ?, ?, ?)', [
      address,
      name,
      JSON.stringify(groups),
      subscription,
      Number(asked),
    ]);
  }
}

export function readRoster(files: Files): RosterItem[] {
  return files
    .get(ACCOUNT)
    .all<ContactRow>('SELECT * FROM contacts')
    .map(({ address, name, groups, subscription, asked }) => ({
      address,
      ...(name !== null && { name }),
      groups: JSON.parse(groups) as string[],
      subscription,
      asked: asked === 1,
    }));
}

export function writeProfile({ files }: Edit, { profile }: ProfileChange): void {
  const { address, nickname = null, avatar = null } = profile;
  if ((nickname ?? avatar) === null)
    files.write(ACCOUNT, 'DELETE FROM profiles WHERE address = ?', [address]);
  else files.write(ACCOUNT, 'REPLACE INTO profiles VALUES (?, ?, ?)', [address, nickname, avatar]);
}

export function readProfiles(files: Files): Profile[] {
  return files
    .get(ACCOUNT)
    .all<{ address: string; nickname: string | null; avatar: string | null }>(
      'SELECT * FROM profiles',
    )
    .map(({ address, nickname, avatar }) => ({
      address,
      ...(nickname !== null && { nickname }),
      ...(avatar !== null && { avatar }),
    }));
}
