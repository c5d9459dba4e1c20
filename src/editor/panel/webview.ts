import * as vscode from 'vscode';
import { translation } from '../../model/l10n';
import { panelHtml, type PanelAssets } from '../../view/panel/html';

export function loadPage(
  webview: vscode.Webview,
  extensionUri: vscode.Uri,
  page: PanelAssets['page'],
): void {
  const dist = vscode.Uri.joinPath(extensionUri, 'dist');
  const asset = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
  webview.html = panelHtml({
    script: asset('panel.js'),
    styles: asset('panel.css'),
    font: asset('codicon.ttf'),
    source: webview.cspSource,
    translation: translation(),
    page,
  });
}
