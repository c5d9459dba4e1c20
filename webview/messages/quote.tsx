import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { t } from '../../src/model/l10n';
import type { ChatMessage, Reply } from '../../src/model/messages/chat';
import { Icon } from '../controls';
import { InClear } from '../encryption/locks';
import { listen, post } from '../host';
import { gist, type NameOf } from './names';

interface Props {
  message: ChatMessage;
  reply: Reply;
  nameOf: NameOf;
}

/** What the reply's lock does not cover. */
function gapInLock(replying: ChatMessage, quoted?: ChatMessage | null): string | undefined {
  if (replying.hasClearReferences) return t('Which message this replies to was not encrypted');
  if (!replying.encryption || !quoted || quoted.retracted) return undefined;
  if (!quoted.encryption) return t('The quoted message was not encrypted');
  return quoted.encryption === 'omemo'
    ? undefined
    : t('The quoted message is from an untrusted device');
}

/** One line on the message that is replied to. It is read when it is shown, so it follows corrections. */
export function Quote({ message: replying, reply, nameOf }: Props): VNode {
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
  const gap = gapInLock(replying, quoted);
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
        {quoted ? gist(quoted) : (reply.quote ?? (quoted === null ? t('An earlier message') : '…'))}
      </bdi>
      {gap && <InClear what={gap} />}
    </button>
  );
}
