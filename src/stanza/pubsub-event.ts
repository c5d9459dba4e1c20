/** Notifications of XEP-0060 Publish-Subscribe, version 1.30. */
import { Jid } from './addresses/jid';
import { Message } from './message-base';
import type { Element } from './xml/element';

const PUBSUB_EVENT_NS = 'http://jabber.org/protocol/pubsub#event';

export interface PubSubItem {
  id: string | undefined;
  publisher: Jid | undefined;
  /** Absent when the node notifies without payloads. */
  payload: Element | undefined;
}

export class PubSubEvent extends Message {
  override get channels(): readonly string[] {
    return ['pubsubEvent', ...super.channels];
  }

  get node(): string | undefined {
    return this.#change?.attrs.node;
  }

  get items(): PubSubItem[] {
    return this.#entries('item').map((item) => ({
      id: item.attrs.id,
      publisher: Jid.fromWire(item.attrs.publisher),
      payload: item.getChildElements()[0],
    }));
  }

  /** The ids of the items that were removed. */
  get retractions(): string[] {
    return this.#entries('retract').flatMap((retract) => retract.attrs.id ?? []);
  }

  /** Whether every item of the node was removed. */
  get purge(): boolean {
    return this.#change?.name === 'purge';
  }

  /** Whether the node itself was removed. */
  get isDeletion(): boolean {
    return this.#change?.name === 'delete';
  }

  /** An event holds one change: `<items/>`, `<purge/>`, `<delete/>` and so on. */
  get #change(): Element | undefined {
    return this.child('event', PUBSUB_EVENT_NS)
      ?.getChildElements()
      .find((child) => child.getNS() === PUBSUB_EVENT_NS);
  }

  #entries(name: string): Element[] {
    const change = this.#change;
    return change?.name === 'items' ? change.getChildren(name, PUBSUB_EVENT_NS) : [];
  }
}

Message.register('event', PUBSUB_EVENT_NS, PubSubEvent);
