/** Checks what a program passes to the library. Callers in JavaScript have no compiler to warn them. */
import * as v from 'valibot';
import type { Parameter } from '../../features/operation';
import { badInput } from '../../model/problem';

const EXPECTED: Record<string, string | undefined> = {
  string: 'a string',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
  custom: 'what Natter gave for it',
};

function describe(name: string, { type, path, expected, input, message }: v.GenericIssue): string {
  const place = [name, ...(path ?? []).map(({ key }) => String(key))].join('.');
  // A missing key is reported by the object that lacks it.
  if (type === 'object' && input === undefined && path) return `"${place}" is missing.`;
  if (!message.startsWith('Invalid')) return `"${place}" must be ${message}.`;
  // Only an enum value is quoted, since other text may be a password.
  const given = type === 'picklist' && typeof input === 'string' ? `"${input}"` : typeof input;
  const wanted = EXPECTED[type] ?? expected?.replace(/[()]/g, '').replaceAll(' | ', ' or ');
  return `"${place}" must be ${wanted ?? type}, not ${given}.`;
}

/** Returns the value without any keys that the schema does not name. */
export function checkArgument([name, schema]: Parameter, value: unknown): unknown {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  throw badInput(describe(name, result.issues[0]));
}

export function requireText(values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) checkArgument([name, v.string()], value);
}
