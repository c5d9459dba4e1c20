/** Named cases that run in the extension host, and report to suite.test.ts through a file. */
import { writeFileSync } from 'node:fs';

/** Each case's name, with what went wrong in it, or null. */
export type Outcomes = Record<string, string | null>;

const TIMEOUT = 60_000;

/** Runs the cases in order. One that fails does not stop the others. */
export async function runCases(cases: Record<string, () => unknown>): Promise<void> {
  const outcomes: Outcomes = {};
  const report = () =>
    writeFileSync(String(process.env.NATTER_TEST_REPORT), JSON.stringify(outcomes));
  for (const name of Object.keys(cases)) outcomes[name] = 'The editor ended before this case did.';
  report();

  for (const [name, run] of Object.entries(cases)) {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(reject, TIMEOUT, `Timed out after ${TIMEOUT / 1000} s.`);
    });
    try {
      await Promise.race([run(), timeout]);
      outcomes[name] = null;
    } catch (error) {
      outcomes[name] = (error instanceof Error && error.stack) || String(error);
    }
    clearTimeout(timer);
    report();
  }
}
