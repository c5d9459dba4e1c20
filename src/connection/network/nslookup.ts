/** SRV records from the system's own program, for where Node's resolver cannot find a DNS server. */
import { execFile } from 'node:child_process';
import type { SrvRecord } from 'node:dns';
import { win32 } from 'node:path';

const TIMEOUT_MS = 8000;

/** BIND's output format, on macOS and Linux, and then that of Windows. */
const RECORDS = [
  /\bservice = (\d+) (\d+) (\d+) (\S+)/g,
  /\bpriority\s+= (\d+)\s+weight\s+= (\d+)\s+port\s+= (\d+)\s+svr hostname\s+= (\S+)/g,
];
const NO_RECORD = /NXDOMAIN|Non-existent domain|No answer|No [^\n]* records available/;

/** Windows needs the full path, since it would look in the working folder first. */
function program(): string {
  return process.platform === 'win32'
    ? win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'nslookup.exe')
    : 'nslookup';
}

/** Rejects unless DNS gave records, or said that there are none. */
export async function nslookup(name: string, path = program()): Promise<SrvRecord[]> {
  // The exit code means nothing on Windows. The trailing dot turns off the local search domains.
  const output = await new Promise<string>((resolve) => {
    const options = { timeout: TIMEOUT_MS, windowsHide: true };
    execFile(path, ['-type=SRV', `${name}.`], options, (_, out, err) => resolve(out + err));
  });
  const records = RECORDS.flatMap((form) => [...output.matchAll(form)]).map(
    ([, priority, weight, port, target = '']) => ({
      priority: Number(priority),
      weight: Number(weight),
      port: Number(port),
      name: target === '(root)' ? '.' : target,
    }),
  );
  if (records.length > 0 || NO_RECORD.test(output)) return records;
  throw new Error('nslookup got no answer.');
}
