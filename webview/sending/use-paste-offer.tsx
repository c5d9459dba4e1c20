import type { RefObject, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { fenceLanguage } from '../../src/model/code/languages';
import { t } from '../../src/model/l10n';
import type { Range } from '../../src/model/text/nodes';
import { Icon, type TextAreaHandle } from '../controls';
import { isInFence, toBlock, type Edit } from './editing';

interface Pasted extends Range {
  language: string;
}

interface PasteOffer {
  row: VNode | undefined;
  onPaste: (event: ClipboardEvent) => void;
  /** To be called whenever the text has changed. Only the paste's own change makes the offer. */
  update: () => void;
  /** Returns true if the key was handled. */
  takeKey: (event: KeyboardEvent) => boolean;
}

/** The editor puts the language of what it copies on the clipboard. */
function languageIn(data: DataTransfer | null): string | undefined {
  const id = /"mode":"([\w+#-]{1,30})"/.exec(data?.getData('vscode-editor-data') ?? '')?.[1];
  return id === undefined || id === 'plaintext' ? undefined : fenceLanguage(id);
}

/** Offers to turn code that was pasted from the editor into a block. */
export function usePasteOffer(
  box: RefObject<TextAreaHandle | null>,
  apply: (edit: Edit) => void,
): PasteOffer {
  const [offer, setOffer] = useState<Pasted>();
  const pasting = useRef<Omit<Pasted, 'end'> | undefined>(undefined);

  function accept(pasted: Pasted): void {
    apply(toBlock(box.current?.value ?? '', pasted, pasted.language));
    setOffer(undefined);
  }

  return {
    onPaste({ clipboardData }) {
      const { value = '', caret: start = 0 } = box.current ?? {};
      const language = isInFence(value.slice(0, start)) ? undefined : languageIn(clipboardData);
      pasting.current = language === undefined ? undefined : { start, language };
    },
    update() {
      setOffer(pasting.current && { ...pasting.current, end: box.current?.caret ?? 0 });
      pasting.current = undefined;
    },
    takeKey({ key }) {
      if (!offer || (key !== 'Tab' && key !== 'Escape')) return false;
      if (key === 'Tab') accept(offer);
      else setOffer(undefined);
      return true;
    },
    row: offer && (
      <div class="composer-target" role="status">
        <Icon name="code" />
        <span>
          <button class="link" onClick={() => accept(offer)}>
            {t('Make it a block of {0}', offer.language)}
          </button>{' '}
          {t('(Tab)')}
        </span>
      </div>
    ),
  };
}
