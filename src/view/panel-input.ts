import * as v from 'valibot';
import type { FromPanel, PanelIdentity } from '../model/panel';

const Input: v.GenericSchema<FromPanel> = v.variant('kind', [
  v.object({ kind: v.picklist(['ready', 'newest', 'addContact']) }),
  v.object({ kind: v.picklist(['send', 'draft']), text: v.string() }),
  v.object({ kind: v.picklist(['older', 'newer']), from: v.string() }),
  v.object({ kind: v.literal('seen'), id: v.string() }),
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
