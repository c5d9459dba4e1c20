import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { NatterError, systemCode } from '../model/problem';

const PEM_BLOCK = /-----BEGIN ?([A-Z0-9 ]+)-----([^-]*)-----END ?\1-----/g;
const SEQUENCE = 0x30;
const CONSTRUCTED = 0x20;

const UNREADABLE: Record<string, string> = {
  ENOENT: 'does not exist',
  EISDIR: 'is a folder',
  EACCES: 'may not be read by this user',
};

/** The certificates in a file, as PEM, however it was saved: see docs/security.md. */
export async function readCertificateFile(path: string): Promise<string[]> {
  const refuse = (why: string): NatterError =>
    new NatterError('bad-setting', `The trusted certificate file ${path} ${why}.`);

  const bytes = await readFile(path.replace(/^~(?=[\\/])/, homedir)).catch((error: unknown) => {
    throw refuse(UNREADABLE[systemCode(error) ?? ''] ?? `cannot be read (${String(error)})`);
  });
  const inBinary = certificatesIn(bytes);
  if (inBinary.length > 0) return inBinary;

  // PEM is ASCII, so dropping all else undoes UTF-16, byte-order marks and no-break spaces alike.
  const text = Buffer.from(bytes.filter((byte) => byte > 0 && byte < 0x80)).toString('ascii');
  const blocks = [...text.matchAll(PEM_BLOCK)].filter(([, label = '']) =>
    /CERTIFICATE$|^PKCS7$/.test(label),
  );
  const found = blocks.map(([, , base64 = '']) => certificatesIn(Buffer.from(base64, 'base64')));
  const begun = text.match(/BEGIN[A-Z0-9 ]*(?:CERTIFICATE-|PKCS7)/g)?.length ?? 0;
  if (begun > blocks.length || found.some((certificates) => certificates.length === 0)) {
    throw refuse('holds a certificate that is damaged or cut short. Export it again');
  }

  const all = found.length > 0 ? found.flat() : certificatesIn(Buffer.from(text, 'base64'));
  if (all.length > 0) return all;
  const what = text.includes('PRIVATE KEY') ? 'a private key but no certificate' : 'no certificate';
  throw refuse(`holds ${what}. Natter reads PEM, DER and PKCS #7`);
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
