import * as vscode from 'vscode';
import type { Icon } from '../view/people/icons';

export function iconUri(icon: Icon): vscode.Uri {
  return 'url' in icon ? vscode.Uri.parse(icon.url) : vscode.Uri.file(icon.path);
}
