/** The worker thread's entry: serves a `Store` to `Archive`. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { SqlJsStatic } from 'sql.js';
import { setTranslation, t } from '../model/l10n';
import { NatterError, toProblem } from '../model/problem';
import type { Change } from '../model/storage/change';
import { Disk } from './storage/disk';
import { isHeld } from './storage/lock';
import { ACCOUNT } from './storage/schema';
import { loadSqlite } from './storage/sqlite';
import { Store } from './store';
import type { Reply, Request, WorkerData } from './worker-calls';

/** The journal already makes writes durable, so rewriting megabytes of files can wait. */
const CHECKPOINT_DELAY_MS = 5 * 60_000;
/** Maintenance waits for a start or a run of checkpoints to end, and pauses between steps to leave time for calls. */
const MAINTENANCE = { firstMs: 2000, pauseMs: 250 };

const port = parentPort as MessagePort;
const { folder, claim, translation } = workerData as WorkerData;
setTranslation(translation);
const disk = new Disk(folder);

let store: Store;
let commits: Request[] = [];
let checkpointTimer: NodeJS.Timeout | undefined;
let maintenanceTimer: NodeJS.Timeout | undefined;
let checkpointFailed = false;

function post(reply: Reply): void {
  port.postMessage(reply);
}

function checkLock(): void {
  if (isHeld(claim)) return;
  throw new NatterError(
    'storage',
    t('Natter stopped writing to {0}: it was removed, or another program took it over.', folder),
  );
}

function answer(id: number, work: () => unknown): void {
  try {
    post({ id, result: work() });
  } catch (error) {
    post({ id, problem: toProblem(error) });
  }
}

/** All the commits that are waiting share one write to disk. */
function commitWaiting(): void {
  const waiting = commits;
  commits = [];
  if (waiting.length === 0) return;
  const changesOf = ({ args }: Request): Change[] => args[0] as Change[];
  try {
    const outcomes = store.commit(waiting.map(changesOf));
    waiting.forEach(({ id }, index) => post({ id, result: outcomes[index] }));
  } catch {
    // Retry one by one, so that a commit that cannot be stored does not fail the others.
    for (const request of waiting) answer(request.id, () => store.commit([changesOf(request)])[0]);
  }
  if (store.checkpointDue && !checkpointFailed) checkpoint();
  else checkpointTimer ??= setTimeout(checkpoint, CHECKPOINT_DELAY_MS);
}

function checkpoint(): void {
  clearTimeout(checkpointTimer);
  checkpointTimer = undefined;
  try {
    store.checkpoint();
    checkpointFailed = false;
    maintainSoon();
  } catch (error) {
    // Nothing is lost, since the journal stays. The timer tries again.
    if (!checkpointFailed) post({ notice: toProblem(error).message });
    checkpointFailed = true;
    checkpointTimer = setTimeout(checkpoint, CHECKPOINT_DELAY_MS);
  }
}

function maintainSoon(): void {
  clearTimeout(maintenanceTimer);
  maintenanceTimer = setTimeout(maintain, MAINTENANCE.firstMs);
}

function maintain(): void {
  try {
    if (store.maintain()) maintenanceTimer = setTimeout(maintain, MAINTENANCE.pauseMs);
  } catch (error) {
    // Maintenance resumes after the next checkpoint or start.
    post({ notice: toProblem(error).message });
  }
}

function serve(sqlite: SqlJsStatic, request: Request): void {
  const { id, name, args } = request;
  if (name === 'commit') {
    if (commits.push(request) === 1) setImmediate(commitWaiting);
    return;
  }
  // A read sees every commit that was asked for before it.
  commitWaiting();
  answer(id, () => {
    if (name === 'open') {
      const onDamage = (notice: string, isLoss: boolean): void => post({ notice, isLoss });
      store = new Store({ sqlite, disk, checkLock, onDamage });
      // A crash may have left deleted text in the journal.
      checkpointTimer = setTimeout(checkpoint, CHECKPOINT_DELAY_MS);
      maintainSoon();
    } else if (name === 'close') {
      checkpoint();
      clearTimeout(maintenanceTimer);
      clearTimeout(checkpointTimer);
      store.close();
    } else {
      return (store[name] as (...args: unknown[]) => unknown).apply(store, args);
    }
    return undefined;
  });
}

// The account's file grows with the history, so it is read while SQLite starts.
const accountRead = disk.readAhead(ACCOUNT);
const wasmBinary = new Uint8Array(readFileSync(join(__dirname, 'sql-wasm.wasm'))).buffer;
void Promise.all([loadSqlite(wasmBinary), accountRead]).then(([sqlite]) => {
  port.on('message', (request: Request) => serve(sqlite, request));
});
