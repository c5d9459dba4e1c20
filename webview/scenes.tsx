import { render } from 'preact';
import type { Scene, ToPage } from '../src/model/panel/scene';
import { Conversation } from './conversation';
import { channelTo, turnTo, type Pane } from './host';
import { Inbox } from './notifications/inbox';

const page = channelTo(() => undefined);

function draw({ saved, main, thread }: Scene, panes: Map<number, Pane>): void {
  const { account, address } = saved;
  for (const number of panes.keys())
    if (![main, thread?.pane].includes(number)) panes.delete(number);
  function paneOf(number: number, root?: string): Pane {
    const key = JSON.stringify([account, address, root]);
    const pane = panes.get(number) ?? { ...channelTo(() => number), key, thread: root };
    panes.set(number, pane);
    return pane;
  }
  turnTo(main, saved);
  render(
    address === undefined ? (
      <Inbox key={main} pane={paneOf(main)} />
    ) : (
      <Conversation
        key={main}
        pane={paneOf(main)}
        thread={thread && paneOf(thread.pane, thread.root)}
      />
    ),
    document.body,
  );
}

/** Draws whichever conversation the host names, or the Inbox. */
export function showScenes(): void {
  const panes = new Map<number, Pane>();
  page.listen<ToPage>((message) => {
    if (message.kind === 'scene') draw(message, panes);
    else if (document.hasFocus()) page.post({ kind: 'still-focused' });
  });
  window.addEventListener('focus', () => page.post({ kind: 'focused' }));
  page.post({ kind: 'loaded' });
}
