import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatMessage } from '../../src/model/messages/chat';
import { readSlashCommand } from '../../src/model/sending/slash-commands';
import type { TextAreaHandle } from '../controls';
import { usePane } from '../host';
import { lastOwnMessage, type Action, type State } from '../state';

/** How long the host has to acknowledge a send. A panel outlives a host that has crashed or restarted. */
const HOST_DEADLINE_MS = 15_000;

interface Sending {
  /** Hands the text to the host, as a message, an edit or a command. True unless it is a command. */
  submit: (text: string, alsoInConversation?: boolean) => boolean;
  /** Starts to edit the user's last message. False if there is none. */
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
        if (update.message && box.current?.value === '') edit(update.message);
      }),
    [],
  );
  // A pane that has gone hears no acknowledgement.
  useLayoutEffect(() => () => ackTimers.forEach(clearTimeout), []);
  if (state.page.messages.some(({ id }) => id === sent.last?.id)) sent.last = undefined;

  return {
    submit(text, alsoInConversation) {
      const { target } = state;
      const isCommand = target?.kind !== 'edit' && readSlashCommand(text) !== undefined;
      sent.wantsEdit = false;
      if (target?.kind === 'edit') {
        post({ kind: 'correct', id: target.message.id, text });
      } else if (isCommand) {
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
      return !isCommand;
    },

    editLast() {
      if (sent.unanswered > 0) return (sent.wantsEdit = true);
      const message = sent.last ?? lastOwnMessage(state);
      if (message) edit(message);
      return message !== undefined;
    },
  };
}
