import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatState } from '../../src/model/messages/chat';
import { Button, Icon, TextArea, type TextAreaHandle } from '../controls';
import { TransferRow } from '../files/transfers';
import { useStagedFiles } from '../files/use-staged-files';
import { listen, post } from '../host';
import { summaryOf } from '../messages/names';
import { threadName } from '../messages/row';
import { withNames } from '../sentence';
import { lastOwnMessage, type Action, type ComposerTarget, type State } from '../state';
import { useCompletion } from './use-completion';

interface Props {
  box: RefObject<TextAreaHandle | null>;
  state: State;
  dispatch: (action: Action) => void;
  onSent: () => void;
  /** Handles Shift+Tab. Returns false to leave the key to the browser. */
  onLeave: () => boolean;
}

/** Safari ends an IME composition before its Enter arrives, and marks that key only with this code. */
const COMPOSING_KEY = 229;
/** How long the host has to acknowledge a send. A panel outlives a host that has crashed or restarted. */
const HOST_DEADLINE_MS = 15_000;

const activities = (): Record<ChatState, string> => ({
  active: '',
  composing: t('{0} is typing…'),
  paused: t('{0} has stopped typing'),
  inactive: t('{0} is looking elsewhere'),
  gone: t('{0} has left the conversation'),
});

const TARGET_ICONS = { edit: 'edit', thread: 'git-branch', reply: 'reply' };

function describeTarget({ kind, message }: ComposerTarget): string {
  if (kind === 'edit') return t('Editing your message');
  return kind === 'reply'
    ? t('Replying to: {0}', summaryOf(message))
    : t('Replying in thread {0}', threadName(message.thread ?? ''));
}

/** The text is kept in the text area, not in the state, so that typing renders nothing else again. */
export function Composer({ box, state, dispatch, onSent, onLeave }: Props): VNode {
  const { target, started, header } = state;
  const ackTimers = useRef<number[]>([]).current;
  const name = header?.name ?? '';
  const isolated = `\u2068${name}\u2069`;
  const isEncrypted = header?.isEncrypted ?? false;
  const activity = activities()[header?.chatState ?? 'active'];

  const completion = useCompletion(box, state, saveDraft);

  const staged = useStagedFiles(
    (text) => dispatch({ kind: 'error', text }),
    () => box.current?.focus(),
  );
  /** The composer's text from before an edit replaced it. */
  const savedDraft = useRef<string | undefined>(undefined);

  // An edit is not saved as a draft, since after a reload it would be sent as a new message.
  function saveDraft(): void {
    if (target?.kind !== 'edit') post({ kind: 'draft', text: box.current?.value ?? '' });
  }

  function write(text: string): void {
    if (box.current) box.current.value = text;
  }

  function restoreText(text: string): void {
    const both = [text, box.current?.value ?? ''].filter((part) => part !== '').join('\n');
    write(both);
    post({ kind: 'draft', text: both });
  }

  /** Appends text to the draft, with the caret on a line below it. Ends any edit in progress. */
  function add(text: string): void {
    const draft = (savedDraft.current ?? box.current?.value ?? '').trimEnd();
    savedDraft.current = undefined;
    const both = `${draft && `${draft}\n`}${text}\n`;
    box.current?.replace(0, box.current.value.length, both);
    post({ kind: 'draft', text: both });
    box.current?.focus();
  }

  useLayoutEffect(
    () =>
      listen((message) => {
        if (message.kind === 'focus') box.current?.focus();
        if (message.kind === 'compose') add(message.text);
        if (message.kind === 'start') write(message.draft);
        if (message.kind === 'taken') clearTimeout(ackTimers.shift());
        if (message.kind === 'error' && message.unsent !== undefined) restoreText(message.unsent);
      }),
    [],
  );

  useLayoutEffect(() => {
    if (target?.kind === 'edit') {
      savedDraft.current ??= box.current?.value ?? '';
      write(target.message.body);
    } else if (savedDraft.current !== undefined) {
      write(savedDraft.current);
      savedDraft.current = undefined;
    }
    if (target) box.current?.focus();
  }, [target]);

  function send(): void {
    // Leading spaces may be the indentation of code.
    const text = box.current?.value.trimEnd() ?? '';
    if (!started) return;
    if (staged.send()) {
      onSent();
      dispatch({ kind: 'error', text: '' });
    }
    if (text === '') return;
    write('');
    completion.update();
    post(
      target?.kind === 'edit'
        ? { kind: 'correct', id: target.message.id, text }
        : {
            kind: 'send',
            text,
            [target?.kind === 'reply' ? 'replyTo' : 'inThreadOf']: target?.message.id,
          },
    );
    const unanswered = (): void => {
      restoreText(text);
      dispatch({
        kind: 'error',
        text: t(
          'Natter is not answering, so this may not have been sent. Copy it, and reload the window.',
        ),
      });
    };
    ackTimers.push(window.setTimeout(unanswered, HOST_DEADLINE_MS));
    onSent();
    dispatch({ kind: 'sending' });
  }

  function cancel(): void {
    dispatch({ kind: 'target' });
    box.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Tab' && event.shiftKey && onLeave()) event.preventDefault();
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- only `keyCode` marks an input method's key
    if (event.isComposing || event.keyCode === COMPOSING_KEY || event.shiftKey) return;
    if (completion.takeKey(event)) return event.preventDefault();
    const isUp = event.key === 'ArrowUp' && !event.altKey && !event.ctrlKey && !event.metaKey;
    const message = isUp && box.current?.value === '' ? lastOwnMessage(state) : undefined;
    if (event.key === 'Enter') {
      send();
    } else if (event.key === 'Escape' && target) {
      cancel();
    } else if (message) {
      dispatch({ kind: 'target', target: { kind: 'edit', message } });
    } else {
      return;
    }
    event.preventDefault();
  }

  const onInput = (): void => {
    saveDraft();
    completion.update();
  };

  return (
    <div class="composer">
      {state.transfers.map((transfer) => (
        <TransferRow key={transfer.id} transfer={transfer} />
      ))}
      {staged.rows}
      {target && (
        <div class="composer-target" role="status">
          <Icon name={TARGET_ICONS[target.kind]} />
          <span>{describeTarget(target)}</span>
          <Button appearance="icon" label={t('Cancel (Escape)')} onClick={cancel}>
            <Icon name="close" />
          </Button>
        </div>
      )}
      <div class="entry">
        {completion.list}
        <TextArea
          handle={box}
          label={t('Message')}
          placeholder={
            name &&
            (isEncrypted ? t('Encrypted message to {0}', isolated) : t('Message {0}', isolated))
          }
          readOnly={!started}
          onInput={onInput}
          onKeyDown={onKeyDown}
        />
        <Button
          appearance="icon"
          class={`mode ${isEncrypted ? 'on' : ''}`}
          label={
            isEncrypted
              ? t('Encrypted. Turn Encryption Off')
              : t('Not encrypted. Turn Encryption On')
          }
          disabled={!started}
          onClick={() => post({ kind: 'encrypt', isOn: !isEncrypted })}
        >
          <Icon name={isEncrypted ? 'lock' : 'unlock'} />
        </Button>
        <Button
          appearance="icon"
          class="attach"
          label={t('Attach File')}
          disabled={!started}
          onClick={() => post({ kind: 'attach' })}
        >
          <Icon name="attach" />
        </Button>
        <Button appearance="icon" label={t('Send')} disabled={!started} onClick={send}>
          <Icon name="send" />
        </Button>
      </div>
      <p class="activity">{activity && withNames(activity, name)}</p>
    </div>
  );
}
