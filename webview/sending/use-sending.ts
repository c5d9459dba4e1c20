import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { writeDraft, type Draft } from '../../src/model/sending/draft';
import { readSlashCommand } from '../../src/model/sending/slash-commands';
import type { TextAreaHandle } from '../controls';
import { usePane } from '../host';
import { lastOwnMessage, type Action, type State } from '../state';

/** How long the host has to acknowledge a send. A panel outlives a host that has crashed or restarted. */
const HOST_DEADLINE_MS = 15_000;

interface Sending {
  /** What Enter would make of these words. Only a message takes the cards along. */
  kindOf: (words: string) => 'message' | 'edit' | 'command';
  /** Hands the draft to the host, as a message, an edit or a command. */
  submit: (draft: Draft, alsoInConversation?: boolean) => void;
  /** Starts to edit the user's last message. False if there is none, or if a card is waiting. */
  editLast: () => boolean;
}

export function useSending(
  box: RefObject<TextAreaHandle | null>,
  state: State,
  dispatch: (action: Action) => void,
  restoreText: (text: string) => void,
): Sending {
  const { listen, post } = usePane();
  const ackTimers = useRef<number[]>([]).current;
  /** A message is in the page only some time after Enter, and Up must not take the one before it meanwhile. */
  const sent = useRef({
    unanswered: 0,
    wantsEdit: false,
    last: undefined as ChatMessage | undefined,
  }).current;
  const hasCards = useRef(false);
  hasCards.current = state.cards.length > 0;
  const edit = (message: ChatMessage): void =>
    dispatch({ kind: 'target', target: { kind: 'edit', message } });

  useLayoutEffect(
    () =>
      listen((update) => {
        if (update.kind === 'taken') clearTimeout(ackTimers.shift());
        if (update.kind === 'start') Object.assign(sent, { unanswered: 0, last: undefined });
        if (update.kind === 'changed' && update.removed.includes(sent.last?.id ?? ''))
          sent.last = undefined;
        if (update.kind !== 'sent') return;
        sent.last = update.message;
        sent.unanswered = Math.max(0, sent.unanswered - 1);
        if (sent.unanswered > 0 || !sent.wantsEdit) return;
        sent.wantsEdit = false;
        if (update.message && box.current?.value === '' && !hasCards.current) edit(update.message);
      }),
    [],
  );
  // A pane that has gone hears no acknowledgement.
  useLayoutEffect(() => () => ackTimers.forEach(clearTimeout), []);
  if (state.page.messages.some(({ id }) => id === sent.last?.id)) sent.last = undefined;

  function kindOf(words: string): 'message' | 'edit' | 'command' {
    if (state.target?.kind === 'edit') return 'edit';
    return readSlashCommand(words) ? 'command' : 'message';
  }

  return {
    kindOf,

    submit(draft, alsoInConversation) {
      const { target } = state;
      const text = target?.kind === 'edit' ? draft.words : writeDraft(draft);
      sent.wantsEdit = false;
      if (target?.kind === 'edit') {
        post({ kind: 'correct', id: target.message.id, text });
      } else if (kindOf(draft.words) === 'command') {
        post({ kind: 'slash', text });
      } else {
        sent.unanswered++;
        post({
          kind: 'send',
          text,
          alsoInConversation,
          [target?.kind === 'reply' ? 'replyTo' : 'continues']: target?.message.id,
        });
      }
      function unanswered(): void {
        restoreText(text);
        dispatch({
          kind: 'error',
          text: t(
            'Natter is not answering, so this may not have been sent. Copy it, and reload the window.',
          ),
        });
      }
      ackTimers.push(window.setTimeout(unanswered, HOST_DEADLINE_MS));
    },

    editLast() {
      if (hasCards.current) return false;
      if (sent.unanswered > 0) return (sent.wantsEdit = true);
      const message = sent.last ?? lastOwnMessage(state);
      if (message) edit(message);
      return message !== undefined;
    },
  };
}
