import { onTestFinished } from 'vitest';
import { Rules } from '../../src/view/notifications/rules';
import { PanelHost } from '../../src/view/panel/host';
import { INITIAL, reduce } from '../../webview/state';
import { eventually } from './waiting';

/** The host, joined to the panel's own reducer. */
export async function openPanel(
  { directory, account, address = 'ben@example.test' },
  rules = new Rules(() => undefined),
) {
  const panel = {
    state: INITIAL,
    posted: [],
    /** The editor's commands that it has run, each with its arguments. */
    ran: [],
    bodies: () => panel.state.page.messages.map(({ body }) => body),
  };
  const post = (message) => {
    panel.posted.push(message);
    panel.state = reduce(panel.state, structuredClone(message));
  };
  const host = new PanelHost({
    identity: { account: account.jid, address },
    locale: 'en',
    directory,
    post,
    run: (...call) => panel.ran.push(call),
    settings: () => ({ sendsWithCtrl: false, forges: {} }),
    rules,
    place: {},
    threads: { open: () => undefined, close: () => undefined },
    confirm: () => Promise.resolve(true),
  });
  onTestFinished(() => host.dispose());
  host.receive({ kind: 'ready' });
  await eventually(() => panel.state.started).toBe(true);

  async function load(kind) {
    const { page } = panel.state;
    host.receive({ kind, from: page.messages.at(kind === 'older' ? 0 : -1).id });
    await eventually(() => panel.state.page !== page).toBe(true);
  }
  return Object.assign(panel, { host, load });
}
