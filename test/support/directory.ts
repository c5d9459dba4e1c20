import { SILENT } from '../../src/model/log';
import { Directory } from '../../src/view/directory';
import { exportConversation } from '../../src/view/history/export';
import { Notifier } from '../../src/view/notifications/notifier';
import { Rules } from '../../src/view/notifications/rules';
import { personItem, treeSections } from '../../src/view/tree/rows';
import { scriptedAccount } from './account';
import { eventually } from './waiting';

/** A window's picture of an account on a scripted server, whose roster holds these items. */
export async function onlineDirectory(items = '', more = () => undefined) {
  const answer = (iq, client) =>
    iq.includes('jabber:iq:roster')
      ? `<query xmlns="jabber:iq:roster">${items}</query>`
      : more(iq, client);
  const { account, client, server } = await scriptedAccount({ answer });
  const directory = new Directory(account.jid, SILENT);
  directory.follow({ address: account.jid, account });
  await eventually(() => directory.connection.status).toBe('online');

  /** Resolves when the directory has heard of them all. */
  async function receive(from, ...bodies) {
    let heard = 0;
    await new Promise((resolve) => {
      const listener = directory.listen(({ added = [] }) => {
        if ((heard += added.length) === bodies.length) resolve(listener.dispose());
      });
      client.write(
        bodies.map((body) => `<message from="${from}"><body>${body}</body></message>`).join(''),
      );
    });
  }
  return { directory, account, client, server, receive };
}

/** A notifier whose notifications, and summings up, go into `shown`. */
export function notifierOn(directory, shown, { rules: setting = [], ...options } = {}) {
  const rules = new Rules((complaint) => shown.push(complaint));
  rules.load(setting);
  return new Notifier(directory, {
    rules,
    isInView: () => false,
    isSilenced: () => false,
    show: ({ text }) => shown.push(text),
    showSummary: (text) => shown.push(text),
    ...options,
  });
}

export async function exported({ directory, account }, address, format) {
  let text = '';
  for await (const piece of exportConversation(directory, account, address, format)) text += piece;
  return text;
}

/** Each section of the tree, with its rows as a screen reader says them. */
export const outline = (directory) =>
  treeSections(directory).map(({ label, children }) => [
    label,
    ...children.map((row) => personItem(directory, row).ariaLabel),
  ]);
