import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { summarizeFiles, textWithoutLinks } from '../../src/model/files/files';
import { t } from '../../src/model/l10n';
import type { ChatMessage, MessageVersion } from '../../src/model/messages/chat';
import { InClear } from '../encryption/encryption-tag';
import { listen, post } from '../host';
import type { Times } from './times';

/** The word "edited", which expands to the earlier versions. Also shows a retracted message's hidden text. */
export function Versions({ message, times }: { message: ChatMessage; times: Times }): VNode {
  const { id, body, retracted, hasClearReferences } = message;
  const [open, setOpen] = useState(false);
  const [versions, setVersions] = useState<MessageVersion[]>([]);

  useEffect(() => {
    if (!open) return undefined;
    post({ kind: 'versions', id });
    return listen((message) => {
      if (message.kind === 'versions' && message.id === id)
        setVersions(retracted ? message.versions : message.versions.slice(0, -1));
    });
  }, [open, id, body, summarizeFiles(message), retracted]);

  return (
    <>
      <button
        class="quiet"
        aria-expanded={open}
        title={t('Show the earlier text')}
        onClick={() => setOpen(!open)}
      >
        {retracted ? t('hidden text') : t('edited')}
        {hasClearReferences && !retracted && (
          <InClear what={t('Which message was edited was not encrypted')} />
        )}
      </button>
      {open && (
        <ol class="versions" aria-label={t('Earlier text')}>
          {versions.map((version) => (
            <li>
              <time title={times.full(version.sentAt)}>{times.clock(version.sentAt)}</time>{' '}
              <bdi>
                {[textWithoutLinks(version), summarizeFiles(version)].filter(Boolean).join('\n')}
              </bdi>
            </li>
          ))}
          {retracted && (
            <li>
              <button class="link" onClick={() => post({ kind: 'eraseHidden', id })}>
                {t('Erase From This Device')}
              </button>
            </li>
          )}
        </ol>
      )}
    </>
  );
}
