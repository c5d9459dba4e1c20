import * as vscode from 'vscode';
import type { Directories } from '../../view/directories';
import type { Directory } from '../../view/directory';
import type { Icons } from '../../view/people/icons';
import { describeUnread } from '../../view/people/person';
import { plain } from '../../view/plain-text';
import { commandsFor } from '../../view/rooms/actions';
import { describeAll, describeStatus } from '../../view/sign-in/status';
import { DrawnTree } from '../../view/tree/drawn-tree';
import { personItem, rowsBelow, wantedRooms, type Row } from '../../view/tree/rows';
import { setContext } from '../context';
import { iconUri } from '../icon';
import { tooltipFor } from '../sign-in/status-bar';

/** The editor redraws a tree only after 200 ms without a change, so more frequent changes would freeze it. */
const REDRAW_GAP_MS = 300;

/** A row can be coloured only as a decorated resource. */
const UNREAD = vscode.Uri.from({ scheme: 'natter', path: '/unread' });

export function showTree(directories: Directories, icons: Icons): vscode.Disposable {
  const changed = new vscode.EventEmitter<Row | undefined>();
  const drawn = new DrawnTree(
    (row) => rowsBelow(directories, row),
    (row) => toItem(directories, icons, row),
  );
  const view = vscode.window.createTreeView<Row>('natter.roster', {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (row) => drawn.getChildren(row),
      getTreeItem: (row) => drawn.getTreeItem(row),
    },
  });

  let timer: NodeJS.Timeout | undefined;
  let drawnAt = -Infinity;
  const pause = (): number => Math.max(0, drawnAt + REDRAW_GAP_MS - performance.now());

  function redraw(): void {
    timer = undefined;
    drawnAt = performance.now();
    const { unread, all } = directories;
    const status = describeAll(directories);
    const only = all.length === 1 ? all[0] : undefined;
    // Catching up is usually brief, and a message that appears and disappears would shift the rows.
    const isFetching = all.some(({ sync }) => sync.phase === 'history');
    const notice = status?.notice ?? (isFetching ? status?.history : undefined);
    const tooltip =
      unread === 1
        ? vscode.l10n.t('1 unread message')
        : vscode.l10n.t('{0} unread messages', unread);
    view.badge = unread > 0 ? { value: unread, tooltip } : undefined;
    view.description = only && plain(only.address);
    view.message = notice && plain(notice);
    setContext(
      'natter.empty',
      only?.loaded && only.contacts.size + only.conversations.size + wantedRooms(only).length === 0,
    );
    // A hidden tree cannot be clicked, so all of it is redrawn without comparing.
    for (const part of view.visible ? drawn.takeStale() : [drawn.forget()]) changed.fire(part);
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
    directories.listen(() => (timer ??= setTimeout(redraw, pause()))),
    { dispose: () => clearTimeout(timer) },
  );
}

function accountItem(directory: Directory): vscode.TreeItem {
  const { icon, word, notice, needsUser } = describeStatus(directory);
  const { address, unread } = directory;
  const description = [word, ...(unread > 0 ? [describeUnread(unread)] : [])].join(', ');
  const colour = needsUser ? new vscode.ThemeColor('list.warningForeground') : undefined;
  return {
    id: address,
    label: plain(address),
    description,
    tooltip: plain(tooltipFor(directory)),
    accessibilityInformation: { label: vscode.l10n.t('Account {0}, {1}', address, description) },
    iconPath: new vscode.ThemeIcon(notice ? icon : 'account', colour),
    contextValue: 'account',
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
  };
}

function toItem(directories: Directories, icons: Icons, row: Row): vscode.TreeItem {
  if (row.kind === 'account') return accountItem(directories.of(row.account));
  if (row.kind === 'section') {
    const { id, label, description, isFolded } = row;
    const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    return { id, label, description, collapsibleState: isFolded ? Collapsed : Expanded };
  }
  const directory = directories.of(row.account);
  const room = row.kind === 'room' ? directory.rooms.get(row.address) : undefined;
  const { label, description, tooltip, ariaLabel, availability, unread } = personItem(
    directory,
    row,
  );
  const pinning = directory.isPinned(row.address) ? 'unpin' : 'pin';
  const commands = room ? commandsFor(room).map(({ command }) => command) : [pinning];
  return {
    id: row.id,
    label,
    resourceUri: unread > 0 ? UNREAD : undefined,
    description,
    tooltip,
    accessibilityInformation: { label: ariaLabel },
    iconPath:
      row.kind === 'request'
        ? new vscode.ThemeIcon('person-add')
        : iconUri(icons.of(directory, row.address, availability)),
    contextValue: [row.kind, ...commands, ''].join(','),
    command: {
      title: vscode.l10n.t('Open'),
      command: 'natter.startConversation',
      arguments: [row.address, row.account],
    },
  };
}
