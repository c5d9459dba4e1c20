import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ChatMessage } from '../../src/model/messages/chat';
import type { TextAreaHandle } from '../controls';
import { usePane } from '../host';
import type { Action, State } from '../state';

interface Draft {
  /** To be called whenever the user has changed the text. */
  save: () => void;
  write: (text: string) => void;
  /** Puts back a text that was not sent, above whatever has been typed since. */
  restore: (text: string) => void;
}

/** The edits that the user had begun in panes that are not shown now, with the new text as the body. */
const unfinishedEdits = new Map<string, ChatMessage>();

/** Keeps the composer's text and target in step with the host. `onWrite` runs when the text was not typed. */
export function useDraft(
  box: RefObject<TextAreaHandle | null>,
  { target, started }: State,
  dispatch: (action: Action) => void,
  onWrite: () => void,
): Draft {
  const { listen, post, key } = usePane();
  /** The composer's text from before an edit replaced it. */
  const setAside = useRef<string | undefined>(undefined);
  const latest = useRef(onWrite);
  latest.current = onWrite;

  function write(text: string): void {
    if (box.current) box.current.value = text;
    latest.current();
  }

  function restore(text: string): void {
    const both = [text, box.current?.value ?? ''].filter((part) => part !== '').join('\n');
    write(both);
    post({ kind: 'draft', text: both });
  }

  /** Appends text to the draft, with the caret on a line below it. Ends any edit in progress. */
  function add(text: string): void {
    const draft = (setAside.current ?? box.current?.value ?? '').trimEnd();
    setAside.current = undefined;
    const both = `${draft && `${draft}\n`}${text}\n`;
    box.current?.replace(0, box.current.value.length, both);
    latest.current();
    post({ kind: 'draft', text: both });
  }

  useLayoutEffect(
    () =>
      listen((message) => {
        if (message.kind === 'focus') box.current?.focus();
        if (message.kind === 'compose') add(message.text);
        if (message.kind === 'start') {
          setAside.current = undefined;
          write(message.draft);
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
    // An edit is not saved as a draft, since after a reload it would be sent as a new message.
    save() {
      if (target?.kind !== 'edit') post({ kind: 'draft', text: box.current?.value ?? '' });
    },
  };
}
