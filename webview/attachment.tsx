import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Attachment, ChatMessage, SharedFile } from '../src/model/chat';
import { filesIn, hasLink } from '../src/model/files';
import { t } from '../src/model/l10n';
import { formatBytes } from '../src/model/limits';
import { looksLikePicture, type PictureResult } from '../src/model/transfer';
import { Icon, IconButton } from './controls';
import { listen, post } from './host';
import { Caption } from './message-text';

interface Props<File> {
  /** The message's. */
  id: string;
  index: number;
  file: File;
}

export function Attachments({ message }: { message: ChatMessage }): VNode | null {
  const files = filesIn(message);
  if (files.length === 0) return null;
  return (
    <div class="attachments">
      {files.map((file, index) => (
        <div key={`${index} ${file.url}`} class="attachment" role="group" aria-label={file.name}>
          {hasLink(file) && looksLikePicture(file.name, file.mediaType) && (
            <Picture id={message.id} index={index} file={file} />
          )}
          <FileBar id={message.id} index={index} file={file} />
          {file.caption !== undefined && file.caption !== message.body.trim() && (
            <Caption text={file.caption} />
          )}
          {!hasLink(file) && <p class="hint">{t('No link to this file has come yet.')}</p>}
        </div>
      ))}
    </div>
  );
}

/** A picture has its box before it comes, so that nothing moves when it does. */
function Picture({ id, index, file: { url, name } }: Props<Attachment>): VNode {
  const ref = useRef<HTMLDivElement>(null);
  const [result, setResult] = useState<PictureResult>();

  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      post({ kind: 'picture', id, index, url, isAsked: false });
    });
    observer.observe(ref.current as HTMLElement);
    const stop = listen((message) => {
      if (message.kind === 'picture' && message.id === id && message.url === url)
        setResult(message.result);
    });
    return () => {
      observer.disconnect();
      stop();
    };
  }, [id, index, url]);

  function ask(): void {
    setResult(undefined);
    post({ kind: 'picture', id, index, url, isAsked: true });
  }

  return (
    <div ref={ref} class="picture">
      {!result && <Icon name="loading codicon-modifier-spin" />}
      {result && 'url' in result && (
        <img
          src={result.url}
          alt={name}
          onError={() => setResult({ refusal: t('The picture is damaged.'), mayAsk: false })}
        />
      )}
      {result && 'refusal' in result && (
        <p class="hint">
          {result.refusal}{' '}
          {result.mayAsk && (
            <button class="link" onClick={ask}>
              {result.refusal ? t('Try again') : t('Show picture from {0}', new URL(url).host)}
            </button>
          )}
        </p>
      )}
    </div>
  );
}

function FileBar({ id, index, file: { url, name, size, mediaType } }: Props<SharedFile>): VNode {
  const save = (): void => post({ kind: 'save', id, index });
  const label = <bdi>{name}</bdi>;
  return (
    <div class="file">
      <Icon name={looksLikePicture(name, mediaType) ? 'file-media' : 'file'} />
      {url === undefined ? (
        label
      ) : /^aesgcm:/i.test(url) ? (
        // Its link holds its key, so no browser gets it.
        <button class="link" onClick={save}>
          {label}
        </button>
      ) : (
        <a href={url} title={url}>
          {label}
        </a>
      )}
      <span class="hint">{size !== undefined && formatBytes(size)}</span>
      {url !== undefined && (
        <IconButton icon="desktop-download" label={t('Save File')} onClick={save} />
      )}
    </div>
  );
}
