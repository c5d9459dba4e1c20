import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { ToDevicesPanel } from '../src/model/encryption/encryption';
import type { ToFormPanel } from '../src/model/forms/command';
import type { ToInbox } from '../src/model/notifications/inbox';
import type { FromPage, SavedScene, ToPage } from '../src/model/panel/scene';
import type { FromDevicesPanel } from '../src/view/encryption/devices-host';
import type { FromFormPanel } from '../src/view/forms/form-host';
import type { FromInbox } from '../src/view/notifications/inbox-host';
import type { FromPanel, ToPanel } from '../src/view/panel/requests';

type Request = FromPanel | FromInbox | FromFormPanel | FromDevicesPanel | FromPage;
type Update = ToPanel | ToInbox | ToFormPanel | ToDevicesPanel | ToPage;

declare function acquireVsCodeApi(): {
  postMessage(message: Request & { pane?: number }): void;
  setState(state: SavedScene): void;
};

const api = acquireVsCodeApi();

/** The way to one pane's host. */
export interface Channel {
  post: (message: Request) => void;
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each page names its message type
  listen: <Message extends Update = ToPanel>(listener: (message: Message) => void) => () => void;
}

export function channelTo(pane: () => number | undefined): Channel {
  return {
    post: (message) => api.postMessage({ ...message, pane: pane() }),
    listen(listener) {
      function receive({
        data,
      }: MessageEvent<Parameters<typeof listener>[0] & { pane?: number }>): void {
        if (data.pane === pane()) listener(data);
      }
      window.addEventListener('message', receive);
      return () => window.removeEventListener('message', receive);
    },
  };
}

let mainPane: number | undefined;

/** For what is about a message or the conversation, in whichever pane it is shown. It must not be posted late. */
export const { post, listen } = channelTo(() => mainPane);

/** Also saves what the editor passes back to the host when it restores this page. */
export function turnTo(pane: number, saved: SavedScene): void {
  mainPane = pane;
  api.setState(saved);
}

/** A list of messages with its composer. What it posts reaches its own host, even after it has gone. */
export interface Pane extends Channel {
  /** The same each time that the conversation or the thread is shown. */
  key: string;
  /** The id of the root, for a thread. */
  thread?: string;
}

export const PaneContext = createContext<Pane>({ post, listen, key: '' });

export const usePane = (): Pane => useContext(PaneContext);
