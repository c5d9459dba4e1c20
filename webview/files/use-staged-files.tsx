import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { formatBytes, LIMITS } from '../../src/model/limits';
import { Icon, IconButton } from '../controls';
import { usePane } from '../host';

interface Entry {
  file: File;
  /** The card that the file came with. It is shown, sent and removed with that card. */
  card?: string;
}

interface Staged {
  rows: (cards: string[]) => VNode[];
  /** Sends the staged files, and returns whether there were any. */
  send: (cards: string[], alsoInConversation?: boolean) => boolean;
  removeFor: (card: string) => void;
}

/** Each pane's files, which wait while another conversation is shown. */
const waiting = new Map<string, Entry[]>();

/** Files that were pasted, dropped or shared. They are sent only on Enter, since each can be a mistake. */
export function useStagedFiles(showError: (text: string) => void, onStaged: () => void): Staged {
  const { listen, post, key, thread } = usePane();
  const [files, setFiles] = useState(waiting.get(key) ?? []);
  if (files.length > 0) waiting.set(key, files);
  else waiting.delete(key);
  const latest = useRef(files);
  latest.current = files;

  useLayoutEffect(() => {
    function take(event: Event, data: DataTransfer | null): void {
      // While a thread covers the conversation, all of the page is the thread's.
      const isForThread =
        (event.target as Element).closest('.thread') ?? document.querySelector('.covered');
      if (!isForThread !== (thread === undefined)) return;
      const given = [...(data?.files ?? [])];
      // Copied cells or slides come with a picture of themselves, but the user wants their text.
      if (given.length === 0 || (event.type === 'paste' && data?.types.includes('text/plain')))
        return;
      event.preventDefault();
      for (const file of given) {
        const { name, size } = file;
        if (size > LIMITS.droppedFileBytes) {
          showError(
            t(
              '{0} is over {1}. Use Attach File for it.',
              name,
              formatBytes(LIMITS.droppedFileBytes),
            ),
          );
        } else {
          setFiles((old) => [...old, { file }]);
          post({ kind: 'check-file', name, size });
        }
      }
      onStaged();
    }
    const gone = new AbortController();
    const { signal } = gone;
    document.addEventListener('paste', (event) => take(event, event.clipboardData), { signal });
    document.addEventListener('drop', (event) => take(event, event.dataTransfer), { signal });
    document.addEventListener(
      'dragover',
      (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
      { signal },
    );
    const stop = listen((message) => {
      if (message.kind === 'compose' && message.file) {
        const { text: card } = message;
        const file = new File([message.file.text], message.file.name);
        setFiles((old) => [...old.filter((one) => one.card !== card), { file, card }]);
        post({ kind: 'check-file', name: file.name, size: file.size });
      }
      if (message.kind !== 'file-refused') return;
      const isRefused = ({ file }: Entry): boolean => file.name === message.name;
      const hasCard = latest.current.some((one) => isRefused(one) && one.card !== undefined);
      setFiles((old) => old.filter((one) => !isRefused(one)));
      showError(
        hasCard ? t('Only the end of the output will be sent. {0}', message.text) : message.text,
      );
    });
    return () => {
      gone.abort();
      stop();
    };
  }, []);

  const goingWith = (cards: string[]): Entry[] =>
    files.filter(({ card }) => card === undefined || cards.includes(card));

  async function sendAll(entries: Entry[], alsoInConversation?: boolean): Promise<void> {
    for (const { file } of entries) {
      try {
        const bytes = new Uint8Array(await file.arrayBuffer());
        post({ kind: 'file', name: file.name, bytes, alsoInConversation });
      } catch {
        showError(t('{0} cannot be read.', file.name));
      }
    }
  }

  return {
    send(cards, alsoInConversation) {
      const leaving = goingWith(cards);
      const staying = files.filter((one) => !leaving.includes(one));
      // The pane may go before it renders again.
      waiting.set(key, staying);
      setFiles(staying);
      void sendAll(leaving, alsoInConversation);
      return leaving.length > 0;
    },
    removeFor: (card) => setFiles(files.filter((one) => one.card !== card)),
    rows: (cards) =>
      goingWith(cards).map(({ file }) => (
        <div class="transfer" role="group" aria-label={file.name}>
          <Icon name="attach" />
          <bdi>{file.name}</bdi>
          <span class="hint">{t('{0}. Enter sends it.', formatBytes(file.size))}</span>
          <IconButton
            icon="close"
            label={t('Remove')}
            onClick={() => setFiles(files.filter((other) => other.file !== file))}
          />
        </div>
      )),
  };
}
