import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { connect, createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import {
  makeAuthority,
  makeCertificate,
  saveCertificate,
} from '../../support/servers/certificates';

const root = makeAuthority();

it.each([
  ['signed by the authority', { issuer: root }, null],
  ['signed through an intermediate', { issuer: makeAuthority({ issuer: root }) }, null],
  ['with a second name', { issuer: root, names: ['example.org', 'localhost'] }, null],
  ['for another name', { issuer: root, names: ['example.org'] }, 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ['that has expired', { issuer: root, expired: true }, 'CERT_HAS_EXPIRED'],
  ['signed by itself', {}, 'DEPTH_ZERO_SELF_SIGNED_CERT'],
  ['signed by a stranger', { issuer: makeAuthority() }, 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
])('makes a certificate %s, as TLS judges it', async (_, options, verdict) => {
  const server = createServer(makeCertificate(options)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  const socket = connect({
    host: '127.0.0.1',
    port: (server.address() as AddressInfo).port,
    servername: 'localhost',
    ca: readFileSync(saveCertificate(root)),
    rejectUnauthorized: false,
  });
  await once(socket, 'secureConnect');
  socket.end();
  expect(socket.authorizationError).toBe(verdict);
});
