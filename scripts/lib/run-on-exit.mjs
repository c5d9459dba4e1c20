import { spawn } from 'node:child_process';

/**
 * Has a shell command run when this process ends, however it ends. Exit handlers miss SIGKILL and
 * crashes, but the kernel always closes the pipe that the waiting shell reads.
 * @param {string} command Refers to `argument` as "$1".
 * @param {string | number} argument
 * @returns {() => void} Cancels the command.
 */
export function runOnExit(command, argument) {
  if (process.platform === 'win32') return () => {};
  const shell = spawn('/bin/sh', ['-c', `read -r _ || { ${command}; }`, 'sh', String(argument)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  shell.unref();
  shell.stdin.unref();
  return () => void shell.kill('SIGKILL');
}
