import * as vscode from 'vscode';
import type { Availability } from '../model/contact';
import type { Directory } from '../view/directory';
import { plain } from '../view/plain-text';
import { describeStatus } from '../view/status';
import { personLook, treeSections, type Row } from '../view/tree-rows';

/** A roster coming online is a burst of changes, drawn once. */
const REDRAW_DELAY_MS = 40;

/** A row can be coloured only as a decorated resource. */
const UNREAD = vscode.Uri.from({ scheme: 'natter', path: '/unread' });

/** Each has a shape of its own as well as a colour. */
const ICONS: Record<Availability, [icon: string, colour: string]> = {
  online: ['circle-filled', 'charts.green'],
  away: ['clockface', 'charts.yellow'],
  dnd: ['circle-slash', 'charts.red'],
  offline: ['circle', 'disabledForeground'],
};

export function presenceIcon(availability: Availability | undefined): vscode.ThemeIcon {
  if (!availability) return new vscode.ThemeIcon('account');
  const [icon, colour] = ICONS[availability];
  return new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour));
}

export function showTree(directory: Directory): vscode.Disposable {
  const changed = new vscode.EventEmitter<undefined>();
  const view = vscode.window.createTreeView<Row>('natter.roster', {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (row) =>
        !row ? treeSections(directory) : 'children' in row ? row.children : [],
      getTreeItem: (row) => toItem(directory, row),
    },
  });

  let timer: NodeJS.Timeout | undefined;
  function redraw(): void {
    timer = undefined;
    const { unread, standing } = directory;
    const notice = describeStatus(directory)?.notice;
    const tooltip = unread === 1 ? '1 unread message' : `${unread} unread messages`;
    view.badge = unread > 0 ? { value: unread, tooltip } : undefined;
    view.description = directory.address && plain(directory.address);
    // A message would hide the welcome view, which explains the other standings.
    view.message = standing.kind === 'open' && notice ? plain(notice) : undefined;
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
    directory.listen(() => (timer ??= setTimeout(redraw, REDRAW_DELAY_MS))),
    { dispose: () => clearTimeout(timer) },
  );
}

function toItem(directory: Directory, row: Row): vscode.TreeItem {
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
      row.kind === 'request' ? new vscode.ThemeIcon('person-add') : presenceIcon(availability),
    contextValue: row.kind,
    command: { title: 'Open', command: 'natter.startConversation', arguments: [row.address] },
  };
}
