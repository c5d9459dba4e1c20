import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatMessage, Reply } from '../../src/model/messages/chat';
import { shownText } from '../../src/model/text/shown';
import { Icon } from '../controls';
import { InClear } from '../encryption/encryption-tag';
import { listen, post } from '../host';
import { summaryOf, type NameOf } from './names';

interface Props {
  message: ChatMessage;
  reply: Reply;
  nameOf: NameOf;
  /** The id of a message that is in view above, and need not be quoted. */
  root: string | undefined;
}

/** A warning about the part of an encrypted reply that was not encrypted, or not trusted. */
function encryptionWarning(replying: ChatMessage, quoted?: ChatMessage | null): string | undefined {
  if (replying.hasClearReferences) return t('Which message this replies to was not encrypted');
  if (!replying.encryption || !quoted || quoted.retracted) return undefined;
  if (!quoted.encryption) return t('The quoted message was not encrypted');
  return quoted.encryption === 'omemo'
    ? undefined
    : t('The quoted message is from an untrusted device');
}

/** One line of the message that is replied to. It is fetched when shown, so it reflects corrections. */
export function Quote({ message: replying, reply, nameOf, root }: Props): VNode | null {
  const { id, encryption } = replying;
  const [quoted, setQuoted] = useState<ChatMessage | null>();
  useLayoutEffect(() => {
    post({ kind: 'quoted', id });
    return listen((message) => {
      if (message.kind === 'quoted' && message.id === id) setQuoted(message.quoted ?? null);
      if (message.kind === 'changed')
        setQuoted((old) => message.updated.findLast((one) => one.id === old?.id) ?? old);
    });
  }, [id]);
  const isOfRoot = quoted === undefined ? reply.target === replying.thread : quoted?.id === root;
  if (root !== undefined && isOfRoot) return null;
  const warning = encryptionWarning(replying, quoted);
  return (
    <button
      class={`quote ${quoted === null && encryption ? 'whole' : ''}`}
      title={t('Go to this message')}
      onClick={() => post({ kind: 'jump', id })}
    >
      <Icon name="reply" />
      <span class="for-readers">{t('In reply to')}</span>
      {quoted && <bdi class="quoted-name">{nameOf(quoted.from)}</bdi>}
      <bdi>
        {quoted
          ? summaryOf(quoted)
          : ((reply.quote && shownText({ body: reply.quote })) ??
            (quoted === null ? t('An earlier message') : '…'))}
      </bdi>
      {warning && <InClear what={warning} />}
    </button>
  );
}
