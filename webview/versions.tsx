import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ChatMessage, MessageVersion } from '../src/model/chat';
import { listen, post } from './host';
import type { Times } from './times';

/** The word "edited", which unfolds into what the message said before. */
export function Versions({
  message: { id, body },
  times,
}: {
  message: ChatMessage;
  times: Times;
}): VNode {
  const [open, setOpen] = useState(false);
  const [versions, setVersions] = useState<MessageVersion[]>([]);

  useEffect(() => {
    if (!open) return undefined;
    post({ kind: 'versions', id });
    return listen((message) => {
      if (message.kind === 'versions' && message.id === id)
        setVersions(message.versions.slice(0, -1));
    });
  }, [open, id, body]);

  return (
    <>
      <button
        class="quiet"
        aria-expanded={open}
        title="Show the earlier text"
        onClick={() => setOpen(!open)}
      >
        edited
      </button>
      {open && (
        <ol class="versions" aria-label="Earlier text">
          {versions.map((version) => (
            <li>
              <time title={times.full(version.sentAt)}>{times.clock(version.sentAt)}</time>{' '}
              <bdi>{version.body}</bdi>
            </li>
          ))}
        </ol>
      )}
    </>
  );
}
