import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { captionToShow, filesIn, hasLink, textWithoutLinks } from '../../src/model/files/files';
import {
  looksLikePicture,
  looksLikeText,
  type PictureResult,
} from '../../src/model/files/transfer';
import { t } from '../../src/model/l10n';
import { formatBytes } from '../../src/model/limits';
import type { Attachment, ChatMessage, SharedFile } from '../../src/model/messages/chat';
import { Icon, IconButton } from '../controls';
import { listen, post } from '../host';
import { Caption } from '../messages/text';

interface Props<File> {
  /** The id of the file's message. */
  id: string;
  file: File;
}

export function Attachments({ message }: { message: ChatMessage }): VNode | null {
  const files = filesIn(message);
  if (files.length === 0) return null;
  const words = textWithoutLinks(message);
  return (
    <div class="attachments">
      {files.map((file, index) => (
        <Card
          key={`${index} ${file.url}`}
          id={message.id}
          file={file}
          caption={captionToShow(file, words)}
        />
      ))}
    </div>
  );
}

function Card({ id, file, caption }: Props<SharedFile> & { caption: string | undefined }): VNode {
  const { name, url, mediaType, isUnsupported } = file;
  return (
    <div class="attachment" role="group" aria-label={name}>
      {hasLink(file) && looksLikePicture(name, mediaType) && <Picture id={id} file={file} />}
      <FileBar id={id} file={file} />
      {caption !== undefined && <Caption text={caption} />}
      {url === undefined && (
        <p class="hint">
          {isUnsupported
            ? t('It is offered only in a way that Natter cannot fetch.')
            : t('No link to this file has come yet.')}
        </p>
      )}
    </div>
  );
}

/** The picture's space is reserved before it loads, so that the layout does not shift. */
function Picture({ id, file: { url, name } }: Props<Attachment>): VNode {
  const ref = useRef<HTMLDivElement>(null);
  const [result, setResult] = useState<PictureResult>();

  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      post({ kind: 'picture', id, url, isAsked: false });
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
  }, [id, url]);

  function ask(): void {
    setResult(undefined);
    post({ kind: 'picture', id, url, isAsked: true });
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

function FileBar({ id, file }: Props<SharedFile>): VNode {
  const { url, name, size, mediaType } = file;
  const save = (): void => post({ kind: 'save', id, url: url as string });
  const label = <bdi title={name}>{name}</bdi>;
  return (
    <div class="file">
      <Icon name={looksLikePicture(name, mediaType) ? 'file-media' : 'file'} />
      {url === undefined ? (
        label
      ) : looksLikeText(name, mediaType) ? (
        <button
          class="link"
          title={t('Open in Editor')}
          onClick={() => post({ kind: 'open', id, url })}
        >
          <bdi>{name}</bdi>
        </button>
      ) : /^aesgcm:/i.test(url) ? (
        // An `aesgcm:` link contains the file's key, so it is never passed to a browser.
        <button class="link" onClick={save}>
          {label}
        </button>
      ) : (
        <a href={url} title={url}>
          <bdi>{name}</bdi>
        </a>
      )}
      {size !== undefined && <span class="hint">{formatBytes(size)}</span>}
      {url !== undefined && (
        <IconButton icon="desktop-download" label={t('Save File')} onClick={save} />
      )}
    </div>
  );
}
