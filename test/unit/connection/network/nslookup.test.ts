import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { nslookup } from '../../../../src/connection/network/nslookup';
import { tempFolder } from '../../../support/folders';

const NAME = '_xmpp-client._tcp.example.test';

/** Runs a program that prints this, if it is asked for the right thing. */
function answeredWith(output) {
  const path = join(tempFolder(), 'nslookup');
  writeFileSync(`${path}.txt`, output);
  const script = `#!/bin/sh\n[ "$*" = "-type=SRV ${NAME}." ] && cat "$0.txt"\nexit 1`;
  writeFileSync(path, script, { mode: 0o700 });
  return nslookup(NAME, path);
}

describe.skipIf(process.platform === 'win32')('nslookup', () => {
  const onWindows = (priority, port, host) =>
    `${NAME}\tSRV service location:\r\n\t  priority       = ${priority}\r\n\t  weight         = 0\r\n\t  port           = ${port}\r\n\t  svr hostname   = ${host}\r\n`;

  it.each([
    [
      'BIND',
      `Server:\t\t127.0.0.1\n\n${NAME}\tservice = 5 0 5222 a.test\n${NAME}\tservice = 10 0 443 b.test\n`,
    ],
    [
      'Windows',
      `Server:  UnKnown\r\n\r\n${onWindows(5, 5222, 'a.test')}${onWindows(10, 443, 'b.test')}`,
    ],
  ])('is read in the form of %s', async (_, output) => {
    expect(await answeredWith(output)).toEqual([
      { priority: 5, weight: 0, port: 5222, name: 'a.test' },
      { priority: 10, weight: 0, port: 443, name: 'b.test' },
    ]);
  });

  it.each([
    `** server can't find ${NAME}: NXDOMAIN`,
    `*** UnKnown can't find ${NAME}: Non-existent domain`,
  ])('has no records for "%s"', async (output) => expect(await answeredWith(output)).toEqual([]));

  it.each([`** server can't find ${NAME}: SERVFAIL`, 'DNS request timed out.'])(
    'fails for "%s"',
    (output) => expect(answeredWith(output)).rejects.toThrow(/no answer/),
  );

  it('fails where it is not installed', () =>
    expect(nslookup(NAME, join(tempFolder(), 'missing'))).rejects.toThrow(/no answer/));
});
