import { editorOperation } from '../../features/operation';
import type { DraftTarget } from '../../model/messages/chat';
import { remember } from '../../model/storage/memory';
import type { Parts } from '../parts';

/** Each conversation's unsent text, and the message that it answers. */
export function draftOperations({ archive, commit, context }: Parts) {
  const { conversationWith } = context;
  const targets = new Map(
    (Object.entries(context.stored.memory) as [string, DraftTarget][]).filter(([name]) =>
      name.startsWith('answering '),
    ),
  );
  return {
    draft: editorOperation({ mayRepeat: true }, async (address: string) =>
      archive.call('draft', await conversationWith(address)),
    ),
    /** The message that the draft answers, if it can still be answered. */
    draftTarget: editorOperation({ mayRepeat: true }, async (address: string) => {
      const { kind, id } = targets.get(`answering ${address}`) ?? {};
      const message = id === undefined ? undefined : (await archive.call('message', id))?.message;
      const isThere = message?.conversation === address && !message.retracted;
      return kind && isThere ? { kind, message } : undefined;
    }),
    saveDraftTarget: editorOperation(
      { mayRepeat: true },
      async (address: string, target?: DraftTarget | null) => {
        const name = `answering ${address}` as const;
        if (!target && !targets.has(name)) return;
        if (target) targets.set(name, target);
        else targets.delete(name);
        await commit([remember(name, target ?? undefined)]);
      },
    ),
    saveDraft: editorOperation({ mayRepeat: true }, async (address: string, draft: string) => {
      await commit([{ kind: 'draft', conversation: await conversationWith(address), text: draft }]);
    }),
  };
}
