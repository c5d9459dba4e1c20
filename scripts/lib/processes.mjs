/** Child processes that end together with their own children, and never outlive this process. */
import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { runOnExit } from './run-on-exit.mjs';
import { until } from './until.mjs';

const HAS_GROUPS = process.platform !== 'win32';
const GRACE = 10_000;
const KEPT_OUTPUT = 200_000;

/** @typedef {ReturnType<typeof startProcess>} Process */

/**
 * Starts a program in a process group of its own.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnOptionsWithoutStdio} [options]
 */
export function startProcess(command, args, options) {
  const name = basename(command);
  const child = spawn(command, args, { ...options, detached: HAS_GROUPS });
  const revoke = child.pid && runOnExit('kill -s KILL -- "-$1"', child.pid);
  let output = '';
  let running = true;
  let closed = false;

  const record = (text) => (output = (output + text).slice(-KEPT_OUTPUT));
  child.stdout.setEncoding('utf8').on('data', record);
  child.stderr.setEncoding('utf8').on('data', record);
  child.on('error', (error) => record(error.message));
  // A write to a process that has died fails; `exited` and `until` report the death itself.
  child.stdin.on('error', () => {});

  /** @type {Promise<number | string>} The exit code, or the signal that ended it. */
  const exited = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      closed = true;
      resolve(code ?? signal);
    });
  });
  child.on('exit', () => {
    signalGroup('SIGKILL');
    running = false;
    revoke();
    // A descendant that left the group may hold the pipes open for good.
    setTimeout(() => child.stdio.forEach((pipe) => pipe.destroy()), 1000).unref();
  });

  function signalGroup(signal) {
    if (running && child.pid) signalProcess(HAS_GROUPS ? -child.pid : child.pid, signal);
  }

  return {
    stdin: child.stdin,
    stdout: child.stdout,
    exited,

    /** The end of what it has written to stdout and stderr. */
    output: () => output,

    /**
     * Waits for a condition, and fails at once if the process ends first.
     * @template T
     * @param {() => T | Promise<T>} condition
     * @param {string} what
     * @param {number} [timeout]
     */
    until(condition, what, timeout) {
      const check = async () => {
        const value = await condition();
        if (value || !closed) return value;
        throw new Error(`${name} ended (${await exited}) while waiting for ${what}.\n${output}`);
      };
      return until(check, () => `${what}.\n${output}`, timeout);
    },

    /** Asks it to end, and kills it if it does not. */
    async stop() {
      signalGroup('SIGTERM');
      const timer = setTimeout(() => signalGroup('SIGKILL'), GRACE);
      await exited;
      clearTimeout(timer);
    },

    async kill() {
      signalGroup('SIGKILL');
      await exited;
    },
  };
}

/**
 * Runs a program to its end and returns its output, which a failure carries in its message.
 * @type {(...args: Parameters<typeof startProcess>) => Promise<string>}
 */
export async function run(command, args, options) {
  const child = startProcess(command, args, options);
  child.stdin.end();
  const status = await child.exited;
  if (status === 0) return child.output();
  throw new Error(`${basename(command)} ${args.join(' ')} failed (${status}).\n${child.output()}`);
}

/**
 * Sends a signal, and tells whether there was anything to receive it.
 * @param {number} pid Negative for a process group.
 * @param {NodeJS.Signals | 0} signal
 */
export function signalProcess(pid, signal) {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}
