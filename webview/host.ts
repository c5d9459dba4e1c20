import type { ToDevicesPanel } from '../src/model/encryption/encryption';
import type { ToFormPanel } from '../src/model/forms/command';
import type { PanelIdentity } from '../src/model/panel/panel';
import type { FromDevicesPanel } from '../src/view/encryption/devices-host';
import type { FromFormPanel } from '../src/view/forms/form-host';
import type { FromPanel, ToPanel } from '../src/view/panel/requests';

declare function acquireVsCodeApi(): {
  postMessage(message: FromPanel | FromFormPanel | FromDevicesPanel): void;
  setState(state: PanelIdentity): void;
};

const api = acquireVsCodeApi();

export function post(message: FromPanel | FromFormPanel | FromDevicesPanel): void {
  api.postMessage(message);
}

/** Saves the state that the editor passes back to the host when it restores this panel. */
export function saveState(identity: PanelIdentity): void {
  api.setState(identity);
}

// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each page names its message type
export function listen<Message extends ToPanel | ToFormPanel | ToDevicesPanel = ToPanel>(
  listener: (message: Message) => void,
): () => void {
  const receive = (event: MessageEvent<Message>): void => listener(event.data);
  window.addEventListener('message', receive);
  return () => window.removeEventListener('message', receive);
}
