import * as realFs from 'node:fs';

export const OPERATIONS = [
  'openSync',
  'writeSync',
  'fsyncSync',
  'fdatasyncSync',
  'ftruncateSync',
  'renameSync',
  'mkdirSync',
  'readSync',
  'copyFileSync',
  'unlinkSync',
];

/** A disk whose nth operation fails, a write half way through. With `forGood`, so do all after it. */
export function failingDisk(nth, forGood) {
  const fs = { ...realFs, count: 0 };
  for (const name of OPERATIONS) {
    fs[name] = (...args) => {
      if (++fs.count === nth && name === 'writeSync') {
        realFs.writeSync(args[0], args[1], args[2], args[3] >> 1, args[4]);
      }
      if (fs.count === nth || (forGood && fs.count > nth)) {
        throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
      }
      // Nothing here survives a power cut anyway, and syncing would take most of the time.
      return name.includes('sync') ? undefined : realFs[name](...args);
    };
  }
  return fs;
}

/** Runs `work` once for each of its file operations, killed at that one, and `check` after each. */
export function killAtEachOperation(prepare, work, check) {
  const counting = failingDisk(Infinity, false);
  work(prepare(), counting);
  for (let nth = 1; nth <= counting.count; nth++) {
    const folder = prepare();
    try {
      work(folder, failingDisk(nth, true));
    } catch (error) {
      if (!error.message.includes('the disk is full')) throw error;
    }
    check(folder, `operation ${nth}`);
  }
  return counting.count;
}

/** The real one, without the time that syncing takes. */
export const quickDisk = () => failingDisk(Infinity, false);
