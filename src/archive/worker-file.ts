import { join } from 'node:path';

/** The build puts the worker beside every bundle that starts it. */
export const WORKER_FILE: string = join(__dirname, 'archive-worker.js');
