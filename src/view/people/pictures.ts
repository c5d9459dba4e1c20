import type { AccountHandle } from '../../account/handle';
import { pictureType } from '../../model/files/picture';

/** The avatar as a `data:` URL, or `undefined` if it cannot be read. */
export async function avatarUrl(account: AccountHandle, hash: string): Promise<string | undefined> {
  const bytes = await account.avatar(hash).catch(() => undefined);
  const type = bytes && pictureType(bytes);
  return type && `data:${type};base64,${Buffer.from(bytes).toString('base64')}`;
}
