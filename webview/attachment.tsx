import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Attachment } from '../src/model/chat';
import { t } from '../src/model/l10n';
import { looksLikePicture, type PictureResult } from '../src/model/transfer';
import { Icon, IconButton } from './controls';
import { listen, post } from './host';

/** A picture has its box before it comes, so that nothing moves when it does. */
export function AttachmentView({ id, file }: { id: string; file: Attachment }): VNode {
  const ref = useRef<HTMLDivElement>(null);
  const isPicture = looksLikePicture(file.name);
  const [result, setResult] = useState<PictureResult>();

  useEffect(() => {
    if (!isPicture) return undefined;
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      post({ kind: 'picture', id, isAsked: false });
    });
    observer.observe(ref.current as HTMLElement);
    const stop = listen(
      (message) => message.kind === 'picture' && message.id === id && setResult(message.result),
    );
    return () => {
      observer.disconnect();
      stop();
    };
  }, [id]);

  function ask(): void {
    setResult(undefined);
    post({ kind: 'picture', id, isAsked: true });
  }

  const { host, protocol } = new URL(file.url);
  return (
    <div ref={ref} class="attachment">
      {isPicture && (
        <div class="picture">
          {!result && <Icon name="loading codicon-modifier-spin" />}
          {result && 'url' in result && (
            <img
              src={result.url}
              alt={file.name}
              onError={() => setResult({ refusal: t('The picture is damaged.'), mayAsk: false })}
            />
          )}
          {result && 'refusal' in result && (
            <p class="hint">
              {result.refusal}{' '}
              {result.mayAsk && (
                <button class="link" onClick={ask}>
                  {result.refusal ? t('Try again') : t('Show picture from {0}', host)}
                </button>
              )}
            </p>
          )}
        </div>
      )}
      <div class="file">
        <Icon name={isPicture ? 'file-media' : 'file'} />
        {protocol === 'aesgcm:' ? (
          // Its link holds its key, so no browser gets it.
          <button class="link" onClick={() => post({ kind: 'save', id })}>
            <bdi>{file.name}</bdi>
          </button>
        ) : (
          <a href={file.url} title={file.url}>
            <bdi>{file.name}</bdi>
          </a>
        )}
        <IconButton
          icon="desktop-download"
          label={t('Save File')}
          onClick={() => post({ kind: 'save', id })}
        />
      </div>
    </div>
  );
}
