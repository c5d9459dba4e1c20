/** The messages that the user has saved for later. The list stays on this device. */
import * as v from 'valibot';
import type { ChatMessage } from '../../model/messages/chat';
import { toProblem } from '../../model/problem';
import { recall, remember } from '../../model/storage/memory';
import type { FeatureContext } from '../feature';
import { maybe, operation, text } from '../operation';

export function createSaved({ stored, commit, emit, lookUp }: FeatureContext) {
  /** In the order of saving. */
  const saved = new Set(
    [...recall(stored.memory, 'saved')].sort(([, a], [, b]) => a - b).map(([id]) => id),
  );

  async function set(id: string, isSaved: boolean): Promise<void> {
    if (saved.has(id) === isSaved) return;
    await commit([remember(`saved ${id}`, isSaved ? Date.now() : undefined)]);
    if (isSaved) saved.add(id);
    else saved.delete(id);
    emit({ kind: 'saved', ids: [...saved] });
  }

  /** A message that was deleted or cleared is no longer listed. */
  async function read(id: string): Promise<ChatMessage[]> {
    try {
      const { message } = await lookUp(id);
      return message.retracted ? [] : [message];
    } catch (error) {
      if (toProblem(error).code === 'bad-input') return [];
      throw error;
    }
  }

  return {
    ids: (): string[] => [...saved],
    operations: {
      /** Saves a message for later, or with `false` takes it off that list. */
      saveForLater: operation(
        { takes: [text('id'), ['isSaved', maybe(v.boolean())]], mayRepeat: true },
        async (id: string, isSaved?: boolean) =>
          isSaved === false ? set(id, false) : set((await lookUp(id)).message.id, true),
      ),
      /** The messages that are saved for later, the one saved last first. */
      savedMessages: operation({ takes: [], mayRepeat: true }, async () =>
        (await Promise.all([...saved].reverse().map(read))).flat(),
      ),
    },
  };
}
