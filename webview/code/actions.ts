import {
  looksLikePatch,
  patchCaption,
  type Code,
  type PatchBase,
} from '../../src/model/code/snippet';
import { t } from '../../src/model/l10n';
import { post } from '../host';

export interface CodeAction {
  title: string;
  /** Without an icon, the button shows the title. */
  icon?: string;
  run: () => void;
}

export function patchAction(text: string, base?: PatchBase): CodeAction {
  const caption = base && patchCaption(base);
  return { title: t('Preview Patch'), run: () => post({ kind: 'patch', text, caption }) };
}

/** The actions for a code block of the message with this id, the most likely first. */
export function codeActions(
  id: string,
  { index, text, language, source, base }: Code,
): CodeAction[] {
  const onText = (action: 'copy' | 'insert' | 'open') => () =>
    post({ kind: 'text', action, text, language });
  const onSnippet = (action: 'open' | 'compare' | 'suggest') => () =>
    post({ kind: 'snippet', action, id, index });
  const usual = [
    { title: t('Copy'), icon: 'copy', run: onText('copy') },
    { title: t('Insert at Cursor'), icon: 'insert', run: onText('insert') },
    {
      title: t('Open in Editor'),
      icon: 'go-to-file',
      run: source ? onSnippet('open') : onText('open'),
    },
  ];
  if (source) {
    return [
      { title: t('Compare'), run: onSnippet('compare') },
      { title: t('Suggest Change'), run: onSnippet('suggest') },
      ...usual,
    ];
  }
  return looksLikePatch(text) ? [patchAction(text, base), ...usual] : usual;
}
