const FIRST_MS = 1000;
const LONGEST_MS = 60_000;

/** Doubles with each failure in a row. Jitter keeps a server's clients from all reconnecting at once. */
export function backoffMs(failures: number, random: number = Math.random()): number {
  return Math.min(FIRST_MS * 2 ** (failures - 1), LONGEST_MS) * (0.5 + random / 2);
}
