import type { AccountHandle } from '../../account/handle';
import { pictureType } from '../../model/files/picture';
import type { AvatarLook } from '../../model/panel/panel';
import type { Directory } from '../directory';
import type { Look } from './person';

/** The avatar as a `data:` URL, or `undefined` if it cannot be read. */
export async function avatarUrl(account: AccountHandle, hash: string): Promise<string | undefined> {
  const bytes = await account.avatar(hash).catch(() => undefined);
  const type = bytes && pictureType(bytes);
  return type && `data:${type};base64,${Buffer.from(bytes).toString('base64')}`;
}

export async function withPicture(
  { account }: Directory,
  { hash, ...avatar }: Look,
): Promise<AvatarLook> {
  return { ...avatar, picture: account && hash && (await avatarUrl(account, hash)) };
}
