/** One process of peer.py for each peer. */
import { connect } from 'node:net';
import { join } from 'node:path';
import { NEEDS } from '../../../scripts/lib/needs.mjs';
import { startProcess } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { until } from '../../../scripts/lib/until.mjs';

let listening: Promise<string> | undefined;

/** The parent lasts as long as this process, and its children end with it. */
async function startParent(): Promise<string> {
  const python = NEEDS.slixmpp.find();
  if (!python) throw new Error('slixmpp is not installed. `npm test` installs it.');
  const path = join(makeScratch('peers').dir, 'socket');
  const parent = startProcess(python, [join(import.meta.dirname, 'peer.py'), path]);
  await parent.until(() => parent.output().includes('Listening'), 'peer.py to start');
  return path;
}

/** `modules` are imported in the parent, so that later peers need not. */
export async function startPeerProcess(modules: string[]) {
  const socket = connect(await (listening ??= startParent()));
  let output = '';
  socket.setEncoding('utf8').on('data', (text) => (output = (output + text).slice(-20_000)));
  // A write to a process that has died fails, and `until` reports the death itself.
  socket.on('error', () => undefined).write(`${JSON.stringify(modules)}\n`);
  const closed = new Promise((resolve) => socket.on('close', resolve));

  return {
    socket,
    /** Waits for a condition, and fails at once if the process ends first. */
    until<T>(condition: () => T, what: string, timeout?: number) {
      const check = () => {
        const value = condition();
        if (value || !socket.closed) return value;
        throw new Error(`peer.py ended while waiting for ${what}.\n${output}`);
      };
      return until(check, () => `${what}.\n${output}`, timeout);
    },
    end: () => (socket.end(), closed),
  };
}
