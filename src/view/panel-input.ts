import * as v from 'valibot';
import type { FromPanel, PanelIdentity } from '../model/panel';

const Input: v.GenericSchema<FromPanel> = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'newest', 'addContact']) }),
  v.object({ kind: v.literal('send'), text: v.string(), inThreadOf: v.optional(v.string()) }),
  v.object({ kind: v.literal('draft'), text: v.string() }),
  v.object({ kind: v.literal('correct'), id: v.string(), text: v.string() }),
  v.object({
    kind: v.literal('form'),
    id: v.string(),
    values: v.optional(v.record(v.string(), v.array(v.string()))),
  }),
  v.object({ kind: v.picklist(['older', 'newer']), from: v.string() }),
  v.object({ kind: v.picklist(['seen', 'retry', 'cancel', 'versions']), id: v.string() }),
]);

const Identity = v.object({ account: v.string(), address: v.string() });

/** A panel shows other people's text, so the host takes nothing that it says on trust. */
export function readPanelInput(input: unknown): FromPanel | undefined {
  const result = v.safeParse(Input, input);
  return result.success ? result.output : undefined;
}

export function readPanelIdentity(state: unknown): PanelIdentity | undefined {
  const result = v.safeParse(Identity, state);
  return result.success ? result.output : undefined;
}
