/** Natter in a process of its own, which a test can kill. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';

export async function startClient(
  options,
  patienceMs,
  tally = { notices: [], rejections: [], logins: 0, resumptions: 0 },
) {
  const child = fork('test/support/faults/client.mjs', [JSON.stringify(options)], {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const closed = once(child, 'close').catch(() => undefined);
  const kill = () => (child.kill('SIGKILL'), closed);
  onTestFinished(kill);
  child.stderr.on(
    'data',
    (text) =>
      options.traceFile &&
      appendFileSync(options.traceFile, text.toString().replace(/^/gm, '- stderr ') + '\n'),
  );
  const waiting = new Map();
  child
    .on('error', () => undefined)
    .on('message', ({ id, result, line, notice, rejection }) => {
      if (notice) tally.notices.push(notice);
      if (rejection) tally.rejections.push(rejection);
      if (/^(Online|Resumed)/.test(line))
        tally[line.startsWith('Online') ? 'logins' : 'resumptions']++;
      waiting.get(id)?.(result);
    });

  /** For what a kill may leave unanswered. */
  const begin = (name, ...args) =>
    new Promise((resolve) => {
      const id = waiting.size;
      waiting.set(id, resolve);
      child.send({ id, name, args });
    });
  const inTime = (answer, what) =>
    new Promise((resolve, reject) => {
      const fail = (how) => reject(new Error(`The client ${how} before it answered ${what}.`));
      const timer = setTimeout(fail, patienceMs, `let ${patienceMs / 1000} s pass`);
      void answer.then(resolve).finally(() => clearTimeout(timer));
      void closed.then(() => fail('crashed'));
    });
  await inTime(new Promise((resolve) => waiting.set(0, resolve)), 'its start');
  return { begin, call: (name, ...args) => inTime(begin(name, ...args), `${name}()`), kill };
}
