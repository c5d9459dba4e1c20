import * as vscode from 'vscode';
import type { Directory } from '../view/directory';
import type { Icons } from '../view/icons';
import { plain } from '../view/plain-text';
import { describeStatus } from '../view/status';
import { personLook, treeSections, type Row } from '../view/tree-rows';
import { setContext } from './context';
import { iconUri } from './icon';

/** The editor draws a tree only after 200 ms without a change, so quicker ones would freeze it. */
const REDRAW_GAP_MS = 300;

/** A row can be coloured only as a decorated resource. */
const UNREAD = vscode.Uri.from({ scheme: 'natter', path: '/unread' });

export function showTree(directory: Directory, icons: Icons): vscode.Disposable {
  const changed = new vscode.EventEmitter<undefined>();
  const view = vscode.window.createTreeView<Row>('natter.roster', {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (row) =>
        !row ? treeSections(directory) : 'children' in row ? row.children : [],
      getTreeItem: (row) => toItem(directory, icons, row),
    },
  });

  let timer: NodeJS.Timeout | undefined;
  let drawnAt = -Infinity;
  const pause = (): number => Math.max(0, drawnAt + REDRAW_GAP_MS - performance.now());

  function redraw(): void {
    timer = undefined;
    drawnAt = performance.now();
    const { unread, standing } = directory;
    const status = describeStatus(directory);
    // Catching up is mostly over in a blink, and a line that came and went would shift the rows.
    const notice =
      status?.notice ?? (directory.sync.phase === 'history' ? status?.history : undefined);
    const tooltip = unread === 1 ? '1 unread message' : `${unread} unread messages`;
    view.badge = unread > 0 ? { value: unread, tooltip } : undefined;
    view.description = directory.address && plain(directory.address);
    // A message would hide the welcome view, which explains the other standings.
    view.message = standing.kind === 'open' && notice ? plain(notice) : undefined;
    const isEmpty =
      directory.loaded && directory.contacts.size + directory.conversations.size === 0;
    setContext('natter.empty', isEmpty);
    changed.fire(undefined);
  }

  return vscode.Disposable.from(
    view,
    changed,
    vscode.window.registerFileDecorationProvider({
      provideFileDecoration: ({ scheme }) =>
        scheme === UNREAD.scheme
          ? { color: new vscode.ThemeColor('list.highlightForeground') }
          : undefined,
    }),
    directory.listen(() => (timer ??= setTimeout(redraw, pause()))),
    { dispose: () => clearTimeout(timer) },
  );
}

function toItem(directory: Directory, icons: Icons, row: Row): vscode.TreeItem {
  if (row.kind === 'section') {
    const { id, label, description } = row;
    return { id, label, description, collapsibleState: vscode.TreeItemCollapsibleState.Expanded };
  }
  const { label, description, tooltip, spoken, availability, unread } = personLook(directory, row);
  return {
    id: row.id,
    label,
    resourceUri: unread > 0 ? UNREAD : undefined,
    description,
    tooltip,
    accessibilityInformation: { label: spoken },
    iconPath:
      row.kind === 'request'
        ? new vscode.ThemeIcon('person-add')
        : iconUri(icons.of(row.address, availability)),
    contextValue: row.kind,
    command: { title: 'Open', command: 'natter.startConversation', arguments: [row.address] },
  };
}
