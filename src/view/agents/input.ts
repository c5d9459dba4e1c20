/** The tools' inputs. The editor does not hold a caller to the schemas in package.json. */
import * as v from 'valibot';
import { t } from '../../model/l10n';
import { LIMITS } from '../../model/limits';
import { badInput } from '../../model/problem';

const WORDS = v.pipe(v.string(), v.regex(/\S/), v.maxLength(LIMITS.agents.textLength));
/** Models often fill in what they mean to leave out with `null` or an empty text. */
const MAYBE_TEXT = v.pipe(
  v.nullish(v.string(), ''),
  v.transform((text) => text || undefined),
);
const SKIP = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(LIMITS.agents.skippedHits));

export const SEARCH_INPUT = v.object({
  query: WORDS,
  skip: v.nullish(SKIP, 0),
  account: MAYBE_TEXT,
});
export const READ_INPUT = v.object({
  conversation: WORDS,
  before: MAYBE_TEXT,
  after: MAYBE_TEXT,
  account: MAYBE_TEXT,
});
export const DRAFT_INPUT = v.object({ conversation: WORDS, text: WORDS, account: MAYBE_TEXT });

/** The error names the field, and never repeats its value. */
export function readInput<Output>(
  schema: v.GenericSchema<unknown, Output>,
  input: unknown,
): Output {
  const result = v.safeParse(schema, typeof input === 'object' ? (input ?? {}) : {});
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = v.getDotPath(issue) ?? '';
  const { skippedHits, textLength } = LIMITS.agents;
  throw badInput(
    field === 'skip'
      ? t(
          '"skip" must be a whole number from 0 to {0}. For older hits, use before: in the query.',
          skippedHits,
        )
      : t('"{0}" must be a text of 1 to {1} characters.', field, textLength),
  );
}
