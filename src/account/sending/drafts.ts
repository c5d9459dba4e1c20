import { editorOperation } from '../../features/operation';
import type { DraftTarget } from '../../model/messages/chat';
import { recall, remember } from '../../model/storage/memory';
import { draftKey } from '../../model/threads/thread';
import type { Parts } from '../parts';

const REPEATS = { mayRepeat: true };

/** The unsent text of each conversation and thread, and the message that it answers. */
export function draftOperations({ archive, commit, context }: Parts) {
  const { conversationWith } = context;
  const targets = recall(context.stored.memory, 'answering');
  return {
    draft: editorOperation(REPEATS, async (address: string, thread?: string) =>
      archive.call('draft', draftKey(await conversationWith(address), thread)),
    ),
    /** The message that the draft answers, if it can still be answered. */
    draftTarget: editorOperation(REPEATS, async (address: string, thread?: string) => {
      const { kind, id } = targets.get(draftKey(address, thread)) ?? {};
      const message = id === undefined ? undefined : (await archive.call('message', id))?.message;
      const isThere = message?.conversation === address && !message.retracted;
      return kind && isThere ? { kind, message } : undefined;
    }),
    saveDraftTarget: editorOperation(
      REPEATS,
      async (address: string, target?: DraftTarget | null, thread?: string) => {
        const key = draftKey(address, thread);
        if (!target && !targets.has(key)) return;
        if (target) targets.set(key, target);
        else targets.delete(key);
        await commit([remember(`answering ${key}`, target ?? undefined)]);
      },
    ),
    saveDraft: editorOperation(REPEATS, async (address: string, text: string, thread?: string) => {
      const conversation = draftKey(await conversationWith(address), thread);
      await commit([{ kind: 'draft', conversation, text }]);
    }),
  };
}
