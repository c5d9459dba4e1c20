/** XEP-0352 Client State Indication, version 1.0. */
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';

const NS = 'urn:xmpp:csi:0';

export interface ClientState {
  setIdle(isIdle: boolean): void;
}

export function createClientState({ connection, onOnline, onLogout }: FeatureContext): ClientState {
  let isIdle = false;
  let hasSent = false;

  function sendState(): void {
    if (!connection.isUp || !connection.offers('csi', NS) || !(isIdle || hasSent)) return;
    connection.signal(xml(isIdle ? 'inactive' : 'active', { xmlns: NS }));
    hasSent = true;
  }

  // Also on a resumed stream: the element is not a stanza, so it is not resent if the link lost it.
  onOnline(sendState);
  onLogout(() => (hasSent = false));

  return {
    setIdle(now) {
      if (now === isIdle) return;
      isIdle = now;
      sendState();
    },
  };
}
