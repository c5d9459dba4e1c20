/** XEP-0352 Client State Indication, version 1.0. */
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';

const NS = 'urn:xmpp:csi:0';

export interface ClientState {
  setIdle(isIdle: boolean): void;
}

export function clientState({ connection, onOnline, onLogout }: FeatureContext): ClientState {
  let isIdle = false;
  let hasSpoken = false;

  function tell(): void {
    if (!connection.isUp || !connection.offers('csi', NS) || !(isIdle || hasSpoken)) return;
    connection.signal(xml(isIdle ? 'inactive' : 'active', { xmlns: NS }));
    hasSpoken = true;
  }

  // Also on a resumed stream: this is no stanza, so a broken link may have lost it.
  onOnline(tell);
  onLogout(() => (hasSpoken = false));

  return {
    setIdle(now) {
      if (now === isIdle) return;
      isIdle = now;
      tell();
    },
  };
}
