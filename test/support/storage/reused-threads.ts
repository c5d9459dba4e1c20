/**
 * Starting a thread and compiling the archive's worker in it costs more than most tests do. So a thread
 * whose archive was closed in good order runs the next one, with new variables and a new SQLite. Any
 * other thread is terminated, as in the product.
 */
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const threads = createRequire(import.meta.url)('node:worker_threads');
const BUILT_WORKER = fileURLToPath(new URL('../../../dist/archive-worker.js', import.meta.url));
const THREAD_FILE = fileURLToPath(new URL('reusable-thread.cjs', import.meta.url));

const spares = [];
let isReusing = true;

/** For a test of the threads themselves. */
export function useNewThreads() {
  isReusing = false;
  onTestFinished(() => void (isReusing = true));
}

/** Takes the place of Node's `Worker`. */
export function Worker(file, options) {
  if (!isReusing || file !== BUILT_WORKER) return new threads.Worker(file, options);
  const thread = spares.pop() ?? new threads.Worker(THREAD_FILE, { ...options, workerData: file });
  const { port1: port, port2 } = new threads.MessageChannel();
  thread.postMessage({ port: port2, workerData: options.workerData }, [port2]);

  const worker = new EventEmitter();
  let closeId;
  let isClosed = false;
  thread.on('error', (error) => worker.emit('error', error));
  thread.on('exit', (code) => worker.emit('exit', code));
  thread.unref();
  port.on('message', (reply) => {
    isClosed = 'result' in reply && reply.id === closeId;
    worker.emit('message', reply);
  });

  return Object.assign(worker, {
    ref: () => port.ref(),
    unref: () => port.unref(),
    postMessage(request) {
      if (request.name === 'close') closeId = request.id;
      port.postMessage(request);
    },
    async terminate() {
      port.close();
      if (!isClosed) return thread.terminate();
      isClosed = false;
      spares.push(thread.removeAllListeners('error').removeAllListeners('exit'));
    },
  });
}
