import type { FromPanel, PanelIdentity, ToPanel } from '../src/model/panel';

declare function acquireVsCodeApi(): {
  postMessage(message: FromPanel): void;
  setState(state: PanelIdentity): void;
};

const api = acquireVsCodeApi();

export function post(message: FromPanel): void {
  api.postMessage(message);
}

/** What the editor gives back to the host when it restores this panel. */
export function remember(identity: PanelIdentity): void {
  api.setState(identity);
}

export function listen(listener: (message: ToPanel) => void): () => void {
  const receive = (event: MessageEvent<ToPanel>): void => listener(event.data);
  window.addEventListener('message', receive);
  return () => window.removeEventListener('message', receive);
}
