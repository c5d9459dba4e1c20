import { looksLikePatch, type Code } from '../src/model/snippet';
import { post } from './host';

export interface CodeAction {
  title: string;
  /** Without one, its title is on its button. */
  icon?: string;
  run: () => void;
}

/** What can be done with a block of the message with this id. The first is the likeliest. */
export function codeActions(id: string, { index, text, language, source }: Code): CodeAction[] {
  const onText = (action: 'copy' | 'insert' | 'open' | 'patch') => () =>
    post({ kind: 'text', action, text, language });
  const onSnippet = (action: 'open' | 'compare' | 'suggest') => () =>
    post({ kind: 'snippet', action, id, index });
  const usual = [
    { title: 'Copy', icon: 'copy', run: onText('copy') },
    { title: 'Insert at Cursor', icon: 'insert', run: onText('insert') },
    {
      title: 'Open in Editor',
      icon: 'go-to-file',
      run: source ? onSnippet('open') : onText('open'),
    },
  ];
  if (source) {
    return [
      { title: 'Compare', run: onSnippet('compare') },
      { title: 'Suggest Change', run: onSnippet('suggest') },
      ...usual,
    ];
  }
  return looksLikePatch(text)
    ? [{ title: 'Preview Patch', run: onText('patch') }, ...usual]
    : usual;
}
