/** XEP-0454 OMEMO Media Sharing, version 0.1: AES-256-GCM, with the key in the link's fragment. */
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { t } from '../model/l10n';
import { badInput } from '../model/problem';
import { TAG_BYTES } from './primitives';

type Chunks = AsyncIterable<Buffer>;

/** Older clients use an IV of 16 bytes. */
const LINK = /^aesgcm:(\/\/[^\s#]{1,4000})#([0-9a-f]{24}|[0-9a-f]{32})([0-9a-f]{64})$/i;

export function encryptingFile(): { encrypt(chunks: Chunks): Chunks; linkTo(url: string): string } {
  const [iv, key] = [randomBytes(12), randomBytes(32)];
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  return {
    async *encrypt(chunks) {
      for await (const chunk of chunks) yield cipher.update(chunk);
      yield Buffer.concat([cipher.final(), cipher.getAuthTag()]);
    },
    linkTo: (url) =>
      `${url.replace(/^https:/, 'aesgcm:').replace(/#.*/, '')}#${iv.toString('hex')}${key.toString('hex')}`,
  };
}

/** The URL without the key, and a decryptor whose output is authentic only if it ends without an error. */
export function readFileLink(
  link: string,
): { url: string; decrypt(chunks: Chunks): Chunks } | undefined {
  const [, rest, iv = '', key = ''] = LINK.exec(link) ?? [];
  if (rest === undefined) return undefined;
  return {
    url: `https:${rest}`,
    async *decrypt(chunks) {
      const cipher = createDecipheriv(
        'aes-256-gcm',
        Buffer.from(key, 'hex'),
        Buffer.from(iv, 'hex'),
        {
          authTagLength: TAG_BYTES,
        },
      );
      let held: Buffer = Buffer.alloc(0);
      for await (const chunk of chunks) {
        const data = Buffer.concat([held, chunk]);
        held = data.subarray(-TAG_BYTES);
        yield cipher.update(data.subarray(0, -TAG_BYTES));
      }
      try {
        cipher.setAuthTag(held).final();
      } catch {
        throw badInput(t('The file is not what was sent: it is damaged, or has been changed.'));
      }
    },
  };
}
