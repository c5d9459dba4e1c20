import { randomBytes } from 'node:crypto';
import type { Translation } from '../../model/l10n';

export interface PanelAssets {
  script: string;
  styles: string;
  font: string;
  /** The origin from which the editor serves the extension's files. */
  source: string;
  translation: Translation;
  page: 'conversation' | 'docked' | 'form' | 'devices';
}

/** The HTML contains no user content, all of which arrives by `postMessage`. */
export function panelHtml({
  script,
  styles,
  font,
  source,
  translation,
  page,
}: PanelAssets): string {
  const nonce = randomBytes(18).toString('base64');
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    `font-src ${source}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  // With `<` escaped, the JSON cannot close its script element.
  const words = JSON.stringify(translation).replaceAll('<', '\\u003c');
  // The toolkit reads the nonce for its own styles from the csp-nonce element.
  return `<!doctype html>
<html lang="${translation.language}">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta property="csp-nonce" content="${nonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Natter</title>
    <link rel="preload" as="font" crossorigin href="${font}">
    <link rel="stylesheet" nonce="${nonce}" href="${styles}">
    <script type="application/json" id="translation">${words}</script>
  </head>
  <body data-page="${page}"><script nonce="${nonce}" src="${script}"></script></body>
</html>`;
}
