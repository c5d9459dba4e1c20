import { StanzaError } from '../stanza/stanza-error';

/** `undefined` if the other side answers with an error. A lost link or a time-out still rejects. */
export async function unlessRefused<Value>(request: Promise<Value>): Promise<Value | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof StanzaError) return undefined;
    throw error;
  }
}
