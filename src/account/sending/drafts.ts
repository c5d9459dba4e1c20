import { editorOperation } from '../../features/operation';
import type { DraftTarget } from '../../model/messages/chat';
import { recall, remember } from '../../model/storage/memory';
import type { Parts } from '../parts';

/** Each conversation's unsent text, and the message that it answers. */
export function draftOperations({ archive, commit, context }: Parts) {
  const { conversationWith } = context;
  const targets = recall(context.stored.memory, 'answering');
  return {
    draft: editorOperation({ mayRepeat: true }, async (address: string) =>
      archive.call('draft', await conversationWith(address)),
    ),
    /** The message that the draft answers, if it can still be answered. */
    draftTarget: editorOperation({ mayRepeat: true }, async (address: string) => {
      const { kind, id } = targets.get(address) ?? {};
      const message = id === undefined ? undefined : (await archive.call('message', id))?.message;
      const isThere = message?.conversation === address && !message.retracted;
      return kind && isThere ? { kind, message } : undefined;
    }),
    saveDraftTarget: editorOperation(
      { mayRepeat: true },
      async (address: string, target?: DraftTarget | null) => {
        if (!target && !targets.has(address)) return;
        if (target) targets.set(address, target);
        else targets.delete(address);
        await commit([remember(`answering ${address}`, target ?? undefined)]);
      },
    ),
    saveDraft: editorOperation({ mayRepeat: true }, async (address: string, draft: string) => {
      await commit([{ kind: 'draft', conversation: await conversationWith(address), text: draft }]);
    }),
  };
}
