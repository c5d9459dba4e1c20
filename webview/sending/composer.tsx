import type { RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatState } from '../../src/model/messages/chat';
import { messageOf } from '../../src/model/sending/draft';
import { SharedCard } from '../code/card';
import { Button, Checkbox, Icon, TextArea, type TextAreaHandle } from '../controls';
import { Protection } from '../encryption/protection';
import { TransferRow } from '../files/transfers';
import { useStagedFiles } from '../files/use-staged-files';
import { usePane } from '../host';
import { hasCommandKey, isComposing, isMac, letterOf } from '../keys';
import { summaryOf } from '../messages/names';
import { threadName } from '../messages/row';
import { MessageText } from '../messages/text';
import { withNames } from '../sentence';
import { ownNameIn, type Action, type ComposerTarget, type State } from '../state';
import { isInFence, toggleMarker, type Edit } from './editing';
import { useCompletion } from './use-completion';
import { useDraft } from './use-draft';
import { usePasteOffer } from './use-paste-offer';
import { useSending } from './use-sending';

interface Props {
  box: RefObject<TextAreaHandle | null>;
  state: State;
  dispatch: (action: Action) => void;
  onSent: () => void;
  /** Handles Shift+Tab. Returns false to leave the key to the browser. */
  onLeave: () => boolean;
}

const NOTICE_MS = 6000;
const MARKERS: Record<string, '*' | '_' | '`' | undefined> = { b: '*', i: '_', e: '`' };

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

function placeholderFor(name: string, isEncrypted: boolean, isInThread: boolean): string {
  if (isInThread) return isEncrypted ? t('Encrypted reply') : t('Reply in the thread');
  return isEncrypted ? t('Encrypted message to {0}', name) : t('Message {0}', name);
}

/** The text is kept in the text area, not in the state, so that typing renders nothing else again. */
export function Composer({ box, state, dispatch, onSent, onLeave }: Props): VNode {
  const { target, started, header } = state;
  const { post, thread } = usePane();
  const [alsoInConversation, setAlsoInConversation] = useState(false);

  const name = header?.name ?? '';
  const isolated = `\u2068${name}\u2069`;
  const isEncrypted = header?.isEncrypted ?? false;
  const activity = activities()[header?.chatState ?? 'active'];

  /** The cards wait out of sight while another message is edited. */
  const cards = target?.kind === 'edit' ? [] : state.cards;
  const cardList = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    cardList.current?.lastElementChild?.scrollIntoView({ block: 'nearest' });
  }, [cards.at(-1)]);

  /** The words that the preview shows, while it is open. */
  const [preview, setPreview] = useState<string>();

  const showText = (): void =>
    setPreview((old) => (old === undefined ? old : (box.current?.value ?? '')));
  const togglePreview = (): void =>
    setPreview(preview === undefined ? (box.current?.value ?? '') : undefined);
  const draft = useDraft(box, state, dispatch, () => {
    showText();
    paste.update();
  });
  const sending = useSending(box, state, dispatch, draft.restore);
  const completion = useCompletion(box, state, onChange);
  const paste = usePasteOffer(box, apply);
  const staged = useStagedFiles(
    (text) => dispatch({ kind: 'error', text }),
    () => box.current?.focus(),
  );

  useEffect(() => {
    const timer = state.notice
      ? setTimeout(() => dispatch({ kind: 'notice', text: '' }), NOTICE_MS)
      : undefined;
    return () => clearTimeout(timer);
  }, [state.notice]);

  function onChange(): void {
    draft.save();
    showText();
    paste.update();
  }

  function apply({ start, end, text, selection }: Edit): void {
    box.current?.replace(start, end, text);
    box.current?.select(selection.start, selection.end);
    onChange();
  }

  function send(): void {
    // Leading spaces may be the indentation of code.
    const words = box.current?.value.trimEnd() ?? '';
    if (!started) return;
    const kind = sending.kindOf(words);
    const waiting = draft.cards();
    const leaving = kind === 'message' ? waiting : [];
    if (staged.send(leaving, alsoInConversation || undefined)) {
      setAlsoInConversation(false);
      onSent();
      dispatch({ kind: 'error', text: '' });
    }
    if (words === '' && leaving.length === 0) return;
    draft.write('');
    if (kind === 'message') draft.setCards([]);
    completion.update();
    sending.submit({ words, cards: waiting }, alsoInConversation || undefined);
    if (kind === 'command') return dispatch({ kind: 'error', text: '' });
    setAlsoInConversation(false);
    onSent();
    dispatch({ kind: 'sending' });
  }

  function removeCard(card: string): void {
    draft.setCards(draft.cards().filter((other) => other !== card));
    draft.save();
    staged.removeFor(card);
    box.current?.focus();
  }

  function cancel(): void {
    dispatch({ kind: 'target' });
    box.current?.focus();
  }

  /** Enter and Ctrl+Enter change places by a setting, and inside an open block of code. */
  function enter(event: KeyboardEvent, { value, caret, selectionEnd }: TextAreaHandle): void {
    const needsCtrl = state.sendsWithCtrl === true || isInFence(value.slice(0, caret));
    if ((event.ctrlKey || event.metaKey) === needsCtrl) return send();
    if (needsCtrl)
      dispatch({ kind: 'notice', text: t('{0} sends.', isMac() ? '⌘Enter' : 'Ctrl+Enter') });
    const selection = { start: caret + 1, end: caret + 1 };
    apply({ start: caret, end: selectionEnd, text: '\n', selection });
  }

  /** Returns true if the key was handled. */
  function takeKey(event: KeyboardEvent, text: TextAreaHandle): boolean {
    const { key, shiftKey, altKey, ctrlKey, metaKey } = event;
    const shortcut = hasCommandKey(event) ? letterOf(event) : '';
    const marker = MARKERS[shortcut];
    const isPlain = !shiftKey && !altKey && !ctrlKey && !metaKey;
    // Leaving for the messages would skip the cards' buttons.
    if (shiftKey && key === 'Tab') return cards.length === 0 && onLeave();
    if (isPlain && (completion.takeKey(event) || paste.takeKey(event))) return true;
    if (isPlain && key === 'ArrowUp') return text.value === '' && sending.editLast();

    if (shiftKey && shortcut === 'v') togglePreview();
    else if (shiftKey || !started) return false;
    else if (marker)
      apply(toggleMarker(text.value, { start: text.caret, end: text.selectionEnd }, marker));
    else if (key === 'Enter') enter(event, text);
    else if (key === 'Escape' && target) cancel();
    else if (key === 'Escape' && preview !== undefined) togglePreview();
    else return false;
    return true;
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (isComposing(event)) return;
    if (!box.current || !takeKey(event, box.current)) return;
    event.preventDefault();
    // The panel passes every key that reaches its window on to the workbench.
    event.stopPropagation();
  }

  const onInput = (): void => {
    onChange();
    completion.update();
  };

  return (
    <div class={`composer ${isEncrypted ? 'encrypted' : ''}`}>
      {state.transfers.map((transfer) => (
        <TransferRow key={transfer.id} transfer={transfer} />
      ))}
      {cards.length > 0 && (
        <div class="cards" ref={cardList}>
          {cards.map((card) => (
            <SharedCard
              key={card}
              text={card}
              inView={state.inView}
              onRemove={() => removeCard(card)}
            />
          ))}
        </div>
      )}
      {staged.rows(cards)}
      {preview !== undefined && (
        <section class="preview" aria-label={t('Preview')} tabIndex={0}>
          <p class="tag" aria-hidden="true">
            {t('Preview')}
          </p>
          {preview.trim() === '' && cards.length === 0 ? (
            <p class="hint">{t('What you type is shown here as others will see it.')}</p>
          ) : (
            <MessageText
              message={{ body: messageOf({ words: preview.trimEnd(), cards }) }}
              actor={ownNameIn(state)}
            />
          )}
        </section>
      )}
      {paste.row}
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
          label={thread === undefined ? t('Message') : t('Reply')}
          placeholder={name && placeholderFor(isolated, isEncrypted, thread !== undefined)}
          readOnly={!started}
          onInput={onInput}
          onKeyDown={onKeyDown}
          onPaste={paste.onPaste}
        />
        <Button
          appearance="icon"
          class={`toggle-preview ${preview === undefined ? '' : 'on'}`}
          label={t('Preview ({0})', isMac() ? '⇧⌘V' : 'Ctrl+Shift+V')}
          aria-pressed={preview === undefined ? 'false' : 'true'}
          disabled={!started}
          onClick={togglePreview}
        >
          <Icon name="open-preview" />
        </Button>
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
      <div class="below">
        {thread !== undefined && !state.notice && (
          <Checkbox
            label={header?.room ? t('Also send to the room') : t('Also send outside the thread')}
            checked={alsoInConversation}
            onChange={setAlsoInConversation}
          />
        )}
        <p class="activity">
          <span role="status">{state.notice}</span>
          {!state.notice && thread === undefined && activity && withNames(activity, name)}
        </p>
        {header && <Protection isEncrypted={isEncrypted} />}
      </div>
    </div>
  );
}
