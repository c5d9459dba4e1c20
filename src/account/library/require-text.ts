import { NatterError } from '../../model/problem';

/** For callers in JavaScript, whom no compiler warns. */
export function requireText(values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) {
    if (typeof value !== 'string') {
      throw new NatterError('bad-input', `"${name}" must be a string, not ${typeof value}.`);
    }
  }
}
