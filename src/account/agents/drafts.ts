import { editorOperation } from '../../features/operation';
import { TaskQueue } from '../../model/task-queue';
import { draftKey } from '../../model/threads/thread';
import type { Parts } from '../parts';

const REPEATS = { mayRepeat: true };

/** It is stored like a thread's draft, whose root is a number, so Clear History removes it too. */
const keyOf = (conversation: string): string => draftKey(conversation, 'agent');

/** The text that an agent has left in a conversation. It is kept apart from what the user has typed. */
export function agentDraftOperations({ archive, commit, emit }: Parts) {
  const writes = new TaskQueue();
  const read = (address: string): Promise<string> => archive.call('draft', keyOf(address));

  async function write(address: string, text: string): Promise<void> {
    await commit([{ kind: 'draft', conversation: keyOf(address), text }]);
    emit({ kind: 'agent-draft', address });
  }

  return {
    agentDraft: editorOperation(REPEATS, read),
    saveAgentDraft: editorOperation(REPEATS, (address: string, text: string) =>
      writes.run(() => write(address, text)),
    ),
    /** Removes the draft, unless another has replaced this text. */
    dropAgentDraft: editorOperation(REPEATS, (address: string, text: string) =>
      writes.run(async () => {
        if ((await read(address)) === text) await write(address, '');
      }),
    ),
  };
}
