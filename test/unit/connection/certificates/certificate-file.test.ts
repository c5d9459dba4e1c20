import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCertificateFile } from '../../../../src/connection/certificates/certificate-file';
import { tempFolder } from '../../../support/folders';
import { makeAuthority, saveCertificate } from '../../../support/servers/certificates';

const authorities = [makeAuthority(), makeAuthority()];
const [one, two] = authorities.map(({ cert }) => new X509Certificate(cert));
const pem = one.toString();
const pkcs7 = (form) =>
  execFileSync('openssl', [
    'crl2pkcs7',
    '-nocrl',
    '-outform',
    form,
    ...authorities.flatMap((ca) => ['-certfile', saveCertificate(ca)]),
  ]);

function read(contents) {
  const path = join(tempFolder(), 'company ca.crt');
  writeFileSync(path, contents);
  return readCertificateFile(path);
}

describe('a CA file', () => {
  it.each([
    ['PEM', pem, [one]],
    ['a bundle with comments', `# Größe\n${pem}\nsubject=CN = Two\n${two}`, [one, two]],
    ['a bundle joined without a line break', `${pem.trim()}${two}`, [one, two]],
    ['CRLF', pem.replaceAll('\n', '\r\n'), [one]],
    ['a byte-order mark', `\ufeff${pem}\ufeff${two}`, [one, two]],
    ['UTF-16', Buffer.from(`\ufeff${pem}`, 'utf16le'), [one]],
    ['big-endian UTF-16', Buffer.from(`\ufeff${pem}`, 'utf16le').swap16(), [one]],
    ['indented lines', pem.replace(/^/gm, '    '), [one]],
    ['no-break spaces', pem.replaceAll(' ', '\u00a0'), [one]],
    ['a private key in front', `${authorities[0].key}${pem}`, [one]],
    ['bare base64', one.raw.toString('base64'), [one]],
    ['DER', one.raw, [one]],
    ['two in DER', Buffer.concat([one.raw, two.raw]), [one, two]],
    ['PKCS #7 in DER', pkcs7('DER'), [one, two]],
    ['PKCS #7 in PEM', pkcs7('PEM'), [one, two]],
  ])('is read when saved as or with %s', async (_, contents, expected) => {
    expect((await read(contents)).sort()).toEqual(expected.map(String).sort());
  });

  it.each([
    ['nothing', '', /holds no certificate/],
    ['a web page', '<html>Sign in</html>', /holds no certificate/],
    ['only a key', authorities[0].key, /a private key but no certificate/],
    ['half a certificate after a whole one', `${two}${pem.slice(0, 200)}`, /damaged or cut short/],
    ['a missing line', pem.split('\n').toSpliced(2, 1).join('\n'), /damaged or cut short/],
    ['half of DER', one.raw.subarray(0, 200), /holds no certificate/],
  ])('is refused by name when it holds %s', async (_, contents, why) => {
    await expect(read(contents)).rejects.toThrow(why);
    await expect(read(contents)).rejects.toThrow('company ca.crt');
  });

  it('is refused when it is missing or a folder', async () => {
    await expect(readCertificateFile(join(tempFolder(), 'no.pem'))).rejects.toThrow(
      /no.pem does not exist/,
    );
    await expect(readCertificateFile(tempFolder())).rejects.toThrow(/is a folder/);
  });
});
