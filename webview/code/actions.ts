import { looksLikePatch, type Code } from '../../src/model/code/snippet';
import { t } from '../../src/model/l10n';
import { post } from '../host';

export interface CodeAction {
  title: string;
  /** Without an icon, the button shows the title. */
  icon?: string;
  run: () => void;
}

/** The actions for a code block of the message with this id, the most likely first. */
export function codeActions(id: string, { index, text, language, source }: Code): CodeAction[] {
  const onText = (action: 'copy' | 'insert' | 'open' | 'patch') => () =>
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
  return looksLikePatch(text)
    ? [{ title: t('Preview Patch'), run: onText('patch') }, ...usual]
    : usual;
}
