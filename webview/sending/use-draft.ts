import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ChatMessage } from '../../src/model/messages/chat';
import { readDraft, writeDraft } from '../../src/model/sending/draft';
import type { TextAreaHandle } from '../controls';
import { usePane } from '../host';
import type { Action, State } from '../state';

interface DraftControls {
  /** To be called whenever the user has changed the text. */
  save: () => void;
  write: (text: string) => void;
  /** The cards as they are now, which the state has only after the next render. */
  cards: () => string[];
  setCards: (cards: string[]) => void;
  /** Puts back a draft that was not sent, above whatever has been typed or shared since. */
  restore: (text: string) => void;
}

/** The edits that the user had begun in panes that are not shown now, with the new text as the body. */
const unfinishedEdits = new Map<string, ChatMessage>();

/** Keeps the composer's text, cards and target in step with the host. `onWrite` runs when the text was not typed. */
export function useDraft(
  box: RefObject<TextAreaHandle | null>,
  { target, started }: State,
  dispatch: (action: Action) => void,
  onWrite: () => void,
): DraftControls {
  const { listen, post, key } = usePane();
  /** The composer's text from before an edit replaced it. */
  const setAside = useRef<string | undefined>(undefined);
  const cards = useRef<string[]>([]);
  const latest = useRef(onWrite);
  latest.current = onWrite;

  function write(text: string): void {
    if (box.current) box.current.value = text;
    latest.current();
  }

  function setCards(texts: string[]): void {
    cards.current = [...new Set(texts)];
    dispatch({ kind: 'cards', cards: cards.current });
  }

  const words = (): string => setAside.current ?? box.current?.value ?? '';

  function store(): void {
    post({ kind: 'draft', text: writeDraft({ words: words(), cards: cards.current }) });
  }

  function restore(text: string): void {
    const unsent = readDraft(text);
    const both = [unsent.words, words()].filter((part) => part !== '').join('\n');
    if (setAside.current === undefined) write(both);
    else setAside.current = both;
    setCards([...unsent.cards, ...cards.current]);
    store();
  }

  /** Ends any edit in progress, in a way that Undo takes back. */
  function replaceWords(text: string): void {
    setAside.current = undefined;
    box.current?.replace(0, box.current.value.length, text);
    latest.current();
  }

  /** Appends text to the draft, with the caret on a line below it. */
  function addWords(text: string): void {
    const draft = words().trimEnd();
    replaceWords(`${draft && `${draft}\n`}${text}\n`);
    store();
  }

  function addCard(text: string): void {
    if (setAside.current !== undefined) replaceWords(setAside.current);
    setCards([...cards.current, text]);
    box.current?.focus();
    store();
  }

  useLayoutEffect(
    () =>
      listen((message) => {
        if (message.kind === 'focus') box.current?.focus();
        if (message.kind === 'compose') (message.isCard ? addCard : addWords)(message.text);
        if (message.kind === 'start') {
          const stored = readDraft(message.draft);
          setAside.current = undefined;
          write(stored.words);
          setCards(stored.cards);
        }
        if (message.kind === 'error' && message.unsent !== undefined) restore(message.unsent);
      }),
    [],
  );

  useLayoutEffect(() => {
    const message = started ? unfinishedEdits.get(key) : undefined;
    if (!message) return;
    unfinishedEdits.delete(key);
    dispatch({ kind: 'target', target: { kind: 'edit', message } });
  }, [started]);

  const editing = useRef<ChatMessage | undefined>(undefined);
  editing.current = target?.kind === 'edit' ? target.message : undefined;
  useLayoutEffect(
    () => () => {
      if (editing.current && box.current)
        unfinishedEdits.set(key, { ...editing.current, body: box.current.value });
    },
    [],
  );

  /** The target that the host knows of, as JSON. */
  const stored = useRef<string | undefined>(undefined);
  useLayoutEffect(() => {
    if (target?.kind === 'edit') {
      setAside.current ??= box.current?.value ?? '';
      write(target.message.body);
    } else if (setAside.current !== undefined) {
      write(setAside.current);
      setAside.current = undefined;
    }
    if (target && document.hasFocus()) box.current?.focus();

    const answered =
      target && target.kind !== 'edit' ? { kind: target.kind, id: target.message.id } : undefined;
    if (started && JSON.stringify(answered) !== stored.current)
      post({ kind: 'draft-target', target: answered });
    stored.current = JSON.stringify(answered);
  }, [target]);

  return {
    write,
    restore,
    cards: () => cards.current,
    setCards,
    // An edit is not saved as a draft, since after a reload it would be sent as a new message.
    save() {
      if (target?.kind !== 'edit') store();
    },
  };
}
