import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { t } from '../../model/l10n';
import { NatterError, systemCode } from '../../model/problem';
import { retryWhileInUse } from '../../model/storage/file-in-use';

const PEM_BLOCK = /-----BEGIN ?([A-Z0-9 ]+)-----([^-]*)-----END ?\1-----/g;
const SEQUENCE = 0x30;
const CONSTRUCTED = 0x20;

function whyUnreadable(path: string, error: unknown): string {
  switch (systemCode(error)) {
    case 'ENOENT':
      return t('The trusted certificate file {0} does not exist.', path);
    case 'EISDIR':
      return t('The trusted certificate file {0} is a folder.', path);
    case 'EACCES':
      return t('The trusted certificate file {0} may not be read by this user.', path);
    case 'EBUSY':
      return t(
        'The trusted certificate file {0} is open in another program. Close it there.',
        path,
      );
    default:
      return t('The trusted certificate file {0} cannot be read ({1}).', path, String(error));
  }
}

/** The certificates in a file, as PEM, however it was saved: see docs/security.md. */
export async function readCertificateFile(path: string): Promise<string[]> {
  const refuse = (why: string): NatterError => new NatterError('bad-setting', why);

  const bytes = await retryWhileInUse(() => readFile(path.replace(/^~(?=[\\/])/, homedir))).catch(
    (error: unknown) => {
      throw refuse(whyUnreadable(path, error));
    },
  );
  const inBinary = certificatesIn(bytes);
  if (inBinary.length > 0) return inBinary;

  // PEM is ASCII, so dropping all other bytes handles UTF-16, byte-order marks and no-break spaces.
  const text = Buffer.from(bytes.filter((byte) => byte > 0 && byte < 0x80)).toString('ascii');
  const blocks = [...text.matchAll(PEM_BLOCK)].filter(([, label = '']) =>
    /CERTIFICATE$|^PKCS7$/.test(label),
  );
  const found = blocks.map(([, , base64 = '']) => certificatesIn(Buffer.from(base64, 'base64')));
  const begun = text.match(/BEGIN[A-Z0-9 ]*(?:CERTIFICATE-|PKCS7)/g)?.length ?? 0;
  if (begun > blocks.length || found.some((certificates) => certificates.length === 0)) {
    throw refuse(
      t(
        'The trusted certificate file {0} holds a certificate that is damaged or cut short. Export it again.',
        path,
      ),
    );
  }

  const all = found.length > 0 ? found.flat() : certificatesIn(Buffer.from(text, 'base64'));
  if (all.length > 0) return all;
  throw refuse(
    text.includes('PRIVATE KEY')
      ? t(
          'The trusted certificate file {0} holds a private key but no certificate. Natter reads PEM, DER and PKCS #7.',
          path,
        )
      : t(
          'The trusted certificate file {0} holds no certificate. Natter reads PEM, DER and PKCS #7.',
          path,
        ),
  );
}

/** Walks DER for certificates: alone, one after another, or inside a PKCS #7 bundle. */
function certificatesIn(der: Buffer, depth = 0): string[] {
  const found: string[] = [];
  for (let at = 0; at + 2 <= der.length && depth < 5;) {
    const tag = der.readUInt8(at);
    const first = der.readUInt8(at + 1);
    const lengthBytes = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + lengthBytes;
    if (lengthBytes > 4 || start > der.length) break;
    const end = start + (lengthBytes > 0 ? der.readUIntBE(at + 2, lengthBytes) : first);
    if (end > der.length || (depth === 0 && tag !== SEQUENCE)) break;

    const pem = tag === SEQUENCE ? toPem(der.subarray(at, end)) : undefined;
    if (pem !== undefined) found.push(pem);
    else if (tag & CONSTRUCTED) found.push(...certificatesIn(der.subarray(start, end), depth + 1));
    at = end;
  }
  return found;
}

function toPem(der: Buffer): string | undefined {
  try {
    return new X509Certificate(der).toString();
  } catch {
    return undefined;
  }
}
