import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { readCard, type Card } from '../../src/model/code/card';
import { placeOf } from '../../src/model/code/snippet';
import { t } from '../../src/model/l10n';
import { Icon, IconButton } from '../controls';
import { usePane } from '../host';
import { describeBase, patchLines, shortOrigin } from './code-block';
import { useHighlighted } from './highlighting';

interface Props {
  text: string;
  inView: boolean;
  onRemove: () => void;
}

/** Asks again whenever the user comes back, since they may have pushed meanwhile. */
function useIsUnpushed(commit: string | undefined, inView: boolean): boolean {
  const { listen, post } = usePane();
  const [isUnpushed, setUnpushed] = useState(false);
  useEffect(() => {
    if (commit === undefined) return undefined;
    const ask = (): void => post({ kind: 'unpushed', commit });
    const stop = listen((message) => {
      if (message.kind === 'unpushed' && message.commit === commit) setUnpushed(message.isUnpushed);
    });
    window.addEventListener('focus', ask);
    ask();
    return () => {
      window.removeEventListener('focus', ask);
      stop();
    };
  }, [commit, inView]);
  return isUnpushed;
}

function titleOf({ source, base, heading, code }: Card): string {
  if (source) return placeOf(source);
  if (base) return describeBase(base);
  return code === '' ? t('Problem') : heading;
}

function iconOf({ source, code, language, isPatch }: Card): string {
  if (source) return 'file-code';
  if (isPatch) return 'diff';
  if (code === '') return 'warning';
  return language === 'console' ? 'terminal' : 'code';
}

/** Something shared that waits in the composer. */
export function SharedCard({ text, inView, onRemove }: Props): VNode {
  const card = useMemo(() => readCard(text), [text]);
  const { source, base, heading, code, language, isPatch, files, excerpt } = card;
  const [isUnfolded, setUnfolded] = useState(false);
  const isUnpushed = useIsUnpushed(card.linkedCommit, inView);
  const shown = isUnfolded ? code : excerpt;
  const highlighted = useHighlighted(shown, isPatch ? '' : language);

  const kind = language ? t('{0} code', language) : t('Text');
  const title = titleOf(card) || kind;
  const origin = shortOrigin(source ?? base ?? {});
  return (
    <div class="code card" role="group" aria-label={t('To be sent: {0}', title)} dir="ltr">
      <div class="card-bar">
        <Icon name={iconOf(card)} />
        <span class={`card-title ${source ? 'place' : ''}`} title={title}>
          <bdi>{title}</bdi>
        </span>
        {origin && <bdi class="origin">{origin}</bdi>}
        {excerpt !== code && (
          <button
            class="icon-button unfold"
            aria-expanded={isUnfolded}
            aria-label={t('Show all {0} lines', code.split('\n').length)}
            title={isUnfolded ? t('Show less') : t('Show all {0} lines', code.split('\n').length)}
            onClick={() => setUnfolded(!isUnfolded)}
          >
            <Icon name={isUnfolded ? 'fold' : 'unfold'} />
          </button>
        )}
        <IconButton icon="close" label={t('Remove')} onClick={onRemove} />
      </div>
      {heading !== '' && heading !== title && <p class="card-words">{heading}</p>}
      {files.length > 0 && <p class="card-words hint">{files.join(', ')}</p>}
      {code !== '' && (
        <pre tabIndex={0} role="group" aria-label={kind}>
          <code>{isPatch ? patchLines(shown) : highlighted}</code>
        </pre>
      )}
      <div role="status">
        {isUnpushed && (
          <p class="card-warning">
            <Icon name="warning" />
            {t('Its link will not work until you push this commit.')}
          </p>
        )}
      </div>
    </div>
  );
}
