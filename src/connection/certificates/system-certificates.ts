import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/** Where Linux distributions keep their root certificates. */
const BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];

/** Node can read the system's store from 22.15 on. */
const READER = `
  const { parentPort, workerData } = require('node:worker_threads');
  const { readFileSync } = require('node:fs');
  const { getCACertificates } = require('node:tls');
  const read = (path) => { try { return readFileSync(path, 'utf8'); } catch { return ''; } };
  parentPort.postMessage(
    getCACertificates && !workerData.onlyBundles
      ? getCACertificates('system')
      : workerData.bundles.map(read),
  );`;

const kept = new Map<boolean, Promise<string[]>>();

/** The system's store as PEM, read once. On Linux, Node lets SSL_CERT_FILE and SSL_CERT_DIR replace it. */
export function systemCertificates(ignoresEnvironment: boolean): Promise<string[]> {
  const onlyBundles = ignoresEnvironment && process.platform === 'linux';
  const reading =
    kept.get(onlyBundles) ??
    readStore(BUNDLES, onlyBundles).catch(() => {
      kept.delete(onlyBundles);
      return [];
    });
  kept.set(onlyBundles, reading);
  return reading;
}

/** Runs in a worker thread: Node's call blocks, on some Macs for most of a minute. */
export async function readStore(bundles: string[], onlyBundles: boolean): Promise<string[]> {
  const worker = new Worker(READER, {
    eval: true,
    execArgv: [],
    workerData: { bundles, onlyBundles },
  });
  const [certificates] = (await once(worker, 'message')) as [string[]];
  return certificates;
}
