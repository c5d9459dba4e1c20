import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import { formatBytes, LIMITS } from '../../src/model/limits';
import { Icon, IconButton } from '../controls';
import { usePane } from '../host';

interface Staged {
  rows: VNode[];
  /** Sends the staged files, and returns whether there were any. */
  send: (alsoInConversation?: boolean) => boolean;
}

/** Each pane's files, which wait while another conversation is shown. */
const waiting = new Map<string, File[]>();

/** Files that were pasted or dropped. They are sent only on Enter, since either can be a mistake. */
export function useStagedFiles(showError: (text: string) => void, onStaged: () => void): Staged {
  const { listen, post, key, thread } = usePane();
  const [files, setFiles] = useState(waiting.get(key) ?? []);
  if (files.length > 0) waiting.set(key, files);
  else waiting.delete(key);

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
          setFiles((old) => [...old, file]);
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
      if (message.kind !== 'file-refused') return;
      setFiles((old) => old.filter(({ name }) => name !== message.name));
      showError(message.text);
    });
    return () => {
      gone.abort();
      stop();
    };
  }, []);

  async function sendAll(alsoInConversation?: boolean): Promise<void> {
    for (const file of files) {
      try {
        const bytes = new Uint8Array(await file.arrayBuffer());
        post({ kind: 'file', name: file.name, bytes, alsoInConversation });
      } catch {
        showError(t('{0} cannot be read.', file.name));
      }
    }
  }

  return {
    send(alsoInConversation) {
      waiting.delete(key);
      setFiles([]);
      void sendAll(alsoInConversation);
      return files.length > 0;
    },
    rows: files.map((file) => (
      <div class="transfer" role="group" aria-label={file.name}>
        <Icon name="attach" />
        <bdi>{file.name}</bdi>
        <span class="hint">{t('{0}. Enter sends it.', formatBytes(file.size))}</span>
        <IconButton
          icon="close"
          label={t('Remove')}
          onClick={() => setFiles(files.filter((other) => other !== file))}
        />
      </div>
    )),
  };
}
