import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as tls from 'node:tls';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readStore } from '../../../../src/connection/certificates/system-certificates';
import { loopbackNetwork, makeConnection } from '../../../support/connection';
import { tempFolder } from '../../../support/folders';
import { DOMAIN, startScripted } from '../../../support/scripted/server';
import {
  expiredCopyOf,
  makeAuthority,
  makeCertificate,
  saveCertificate,
} from '../../../support/servers/certificates';
import { eventually } from '../../../support/waiting';

vi.mock('node:tls', async (real) => {
  const all = await real<typeof tls>();
  return { ...all, connect: vi.fn(all.connect) };
});

const root = makeAuthority();
const intermediate = makeAuthority({ issuer: root });
const certificate = makeCertificate({ names: [DOMAIN], issuer: intermediate });
const withoutChain = { ...certificate, cert: new X509Certificate(certificate.cert).toString() };
const expired = expiredCopyOf(intermediate, root);

/** A computer with these certificates in its system's store, and these as the user's CA files. */
async function computer({ system = [], files = [], ...serverOptions }) {
  const server = await startScripted({ certificate, ...serverOptions });
  const systemStore = vi.fn(async () => system.map(({ cert }) => cert));
  const network = { ...loopbackNetwork(), systemStore };
  const settings = { ...server.settings, trustedCertificates: files.map(saveCertificate) };
  const connect = (more = {}) =>
    makeConnection({ network })
      .connect({ ...settings, ...more })
      .then(
        () => 'online',
        (error) => error,
      );
  return { server, systemStore, network, settings, connect };
}

describe.each([false, true])('with direct TLS %s', (directTls) => {
  it.each([
    ["a root in the system's store", { system: [root] }],
    [
      'an intermediate that only the system has',
      { system: [root, intermediate], certificate: withoutChain },
    ],
    [
      "the user's root and the system's intermediate",
      { system: [intermediate], files: [root], certificate: withoutChain },
    ],
    [
      "an intermediate in the user's own file",
      { system: [makeAuthority()], files: [intermediate] },
    ],
    ["an expired copy of the intermediate in the system's store", { system: [expired, root] }],
    ["an expired copy of the intermediate in the user's files", { files: [expired, root] }],
    [
      "a damaged entry in the system's store",
      { system: [{ cert: root.cert.replace(/\n.{8}/, '\n') }, root] },
    ],
  ])('a server is trusted with %s', async (_, options) => {
    expect(await (await computer({ directTls, ...options })).connect()).toBe('online');
  });

  it.each([[[]], [[makeAuthority()]]])(
    "an intermediate in the system's store is no root, whatever files the user names",
    async (files) => {
      const { connect, server } = await computer({ directTls, system: [intermediate], files });
      expect(await connect()).toMatchObject({ code: 'untrusted-certificate' });
      expect(server.clients.map(({ text }) => text).join('')).toBe('');
    },
  );
});

describe("the system's store", () => {
  it('does not get in by the editor, which adds it to any connection that names no CA', async () => {
    const { connect } = await computer({ system: [intermediate] });
    const real = vi.mocked(tls.connect).getMockImplementation();
    onTestFinished(() => void vi.mocked(tls.connect).mockReset());
    vi.mocked(tls.connect).mockImplementation((options) => {
      if (!options.ca) options.secureContext.context.addCACert(intermediate.cert);
      return real(options);
    });
    expect(await connect()).toMatchObject({ code: 'untrusted-certificate' });
  });

  it('is not read for a certificate that verifies without it, or is pinned', async () => {
    const named = await computer({ files: [root] });
    const pinned = await computer({});
    const pinnedCertificate = new X509Certificate(certificate.cert).fingerprint256;
    expect([await named.connect(), await pinned.connect({ pinnedCertificate })]).toEqual([
      'online',
      'online',
    ]);
    expect(named.systemStore).not.toHaveBeenCalled();
    expect(pinned.systemStore).not.toHaveBeenCalled();
  });

  it('costs one more handshake, the first time only', async () => {
    const { connect, server, systemStore } = await computer({ system: [root] });
    expect([await connect(), await connect()]).toEqual(['online', 'online']);
    expect(server.clients).toHaveLength(3);
    expect(systemStore).toHaveBeenCalledOnce();
  });

  it("gives way to the user's file when the server moves to that authority", async () => {
    const other = makeAuthority({ issuer: makeAuthority() });
    const { connect, server } = await computer({ system: [root], files: [other] });
    expect(await connect()).toBe('online');
    server.options.certificate = makeCertificate({ names: [DOMAIN], issuer: other });
    expect(await connect()).toBe('online');
  });

  it('does not hold up a sign-in that is called off while it is read', async () => {
    const { network, settings, systemStore } = await computer({});
    systemStore.mockReturnValue(new Promise(() => undefined));
    const connection = makeConnection({ network });
    const connecting = connection.connect(settings).catch((error) => error);
    await eventually(() => systemStore).toHaveBeenCalled();
    await connection.disconnect();
    expect(await connecting).toMatchObject({ code: 'closed' });
  });

  // Reading a named pipe blocks until this thread writes to it.
  it.skipIf(process.platform === 'win32')('is read on another thread', async () => {
    const pipe = join(tempFolder(), 'bundle');
    execFileSync('mkfifo', [pipe]);
    const reading = readStore([`${pipe}-missing`, pipe], true);
    await writeFile(pipe, root.cert);
    expect(await reading).toEqual(['', root.cert]);
  });
});

it('NODE_EXTRA_CA_CERTS is trusted, unless the environment is to be ignored', async () => {
  vi.stubEnv('NODE_EXTRA_CA_CERTS', saveCertificate(root));
  onTestFinished(() => void vi.unstubAllEnvs());
  const { connect, server } = await computer({});
  expect(await connect()).toBe('online');
  expect((await connect({ ignoreEnvironment: true })).certificate.isKnownToEnvironment).toBe(true);
  server.options.certificate = makeCertificate({ names: [DOMAIN] });
  expect((await connect({ ignoreEnvironment: true })).certificate).not.toHaveProperty(
    'isKnownToEnvironment',
  );
});

it('a server that speaks nothing newer than TLS 1.1 is refused', async () => {
  const old = {
    ...certificate,
    minVersion: 'TLSv1',
    maxVersion: 'TLSv1.1',
    ciphers: 'DEFAULT:@SECLEVEL=0',
  };
  const { connect } = await computer({ directTls: true, files: [root], certificate: old });
  expect(await connect()).toMatchObject({
    code: 'no-tls',
    message: expect.stringContaining('TLS 1.2'),
  });
});
