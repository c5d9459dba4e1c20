import { Dispatcher, type Outcome } from '../handlers/dispatcher';
import type { Iq } from './iq';
import type { Message, PubSubEvent, RoomUserMessage } from './message';
import type { Presence } from './presence';
import type { Stanza } from './stanza';

export interface StanzaChannels {
  stanza: Stanza;
  message: Message;
  roomUser: RoomUserMessage;
  pubsubEvent: PubSubEvent;
  presence: Presence;
  iq: Iq;
}

type Filters = Dispatcher<{ stanza: Stanza }>;

/** Takes a stanza through `before` filters, its channels, and `after` filters. */
export class StanzaRouter {
  readonly #before: Filters = new Dispatcher();
  readonly #channels = new Dispatcher<StanzaChannels>();
  readonly #after: Filters = new Dispatcher();
  readonly #onError: (error: unknown, stanza: Stanza) => void;

  readonly on: Dispatcher<StanzaChannels>['on'] = this.#channels.on.bind(this.#channels);
  /** Every matching filter runs, whatever it returns, unless one returns `HALT`. */
  readonly before: Filters['onAny'] = this.#before.onAny.bind(this.#before);
  readonly after: Filters['onAny'] = this.#after.onAny.bind(this.#after);

  constructor(onError: (error: unknown, stanza: Stanza) => void) {
    this.#onError = onError;
  }

  /**
   * True if a channel's handler took the stanza. A handler that throws has not taken it, so that a
   * request still gets its answer; the handlers after it do not run.
   */
  route(stanza: Stanza): boolean {
    const onError = (error: unknown): void => this.#onError(error, stanza);
    const filtering = { broadcast: true, onError };

    if (this.#before.dispatch('stanza', stanza, filtering) === 'halted') return false;
    const outcome = this.#throughChannels(stanza, onError);
    if (outcome !== 'halted') this.#after.dispatch('stanza', stanza, filtering);
    return outcome !== undefined;
  }

  #throughChannels(stanza: Stanza, onError: (error: unknown) => void): Outcome | undefined {
    try {
      for (const channel of stanza.channels) {
        // A stanza names only the channels of its own class, which the compiler cannot see.
        const outcome = this.#channels.dispatch(channel as 'stanza', stanza, { onError });
        if (outcome === 'handled' || outcome === 'halted') return outcome;
      }
    } catch (error) {
      onError(error);
    }
    return undefined;
  }
}
