/** How many items one of the user's nodes keeps (XEP-0060, `pubsub#max_items`). */
import { unlessRefused } from '../../connection/refusal';
import { findField } from '../../model/forms/form';
import { toProblem } from '../../model/problem';
import { Jid } from '../../stanza/addresses/jid';
import { readForm } from '../../stanza/form';
import { StanzaError } from '../../stanza/stanza-error';
import { xml } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { askInfo } from './discovery';
import { OWNER_NS, PUBSUB_NS } from './pubsub';

export const MAX_ITEMS = 'pubsub#max_items';

/** Servers refuse a number above their own limit. These are the usual limits, the highest first. */
const NUMBERS = [1000, 256, 100, 10];

export class ItemLimit {
  /** `max` if the server supports that value, else the highest number that it has not refused. */
  #best: string | undefined;
  #learning: Promise<void> | undefined;

  constructor(private readonly context: FeatureContext) {}

  /** Finds out whether the server offers `max`. ejabberd says so for itself, Prosody for the account. */
  learn(): Promise<void> {
    const { connection } = this.context;
    const offers = async (jid: Jid | undefined): Promise<boolean> =>
      !!(await unlessRefused(askInfo(connection, jid)))?.features.includes(
        `${PUBSUB_NS}#config-node-max`,
      );
    return (this.#learning ??= (async () => {
      try {
        const isOffered =
          (await offers(connection.jid)) || (await offers(Jid.fromWire(connection.jid.domain)));
        this.#best = isOffered ? 'max' : String(NUMBERS[0]);
      } catch (error) {
        this.#learning = undefined;
        throw error;
      }
    })());
  }

  /** Runs a request that includes the limit. If the limit is already known, the request starts synchronously. */
  async use<Result>(request: (limit: string) => Promise<Result>): Promise<Result> {
    if (this.#best === undefined) await this.learn();
    const limit = this.#best as string;
    try {
      return await request(limit);
    } catch (error) {
      // A server that fails on `max` may be unable to parse it, even though it offered it.
      if (limit !== 'max' || toProblem(error).code !== 'unreachable') throw error;
      return request((this.#best = String(NUMBERS[0])));
    }
  }

  /** Sets up a node with the highest limit the server accepts. Never lowers it, which would delete old items. */
  async setUp(node: string, write: (limit: string) => Promise<unknown>): Promise<void> {
    const present = await this.#presentLimit(node);
    const size = (limit: string): number => (limit === 'max' ? Infinity : Number(limit));
    const atLeastPresent = (limit: string): string =>
      present !== undefined && size(present) > size(limit) ? present : limit;

    await this.use(async (best) => {
      const lower = NUMBERS.filter((number) => number < size(best)).map(String);
      let firstRefusal: StanzaError | undefined;
      for (const limit of new Set([best, ...lower].map(atLeastPresent))) {
        try {
          await write(limit);
          if (size(limit) < size(best)) this.#best = limit;
          return;
        } catch (error) {
          if (!(error instanceof StanzaError)) throw error;
          firstRefusal ??= error;
        }
      }
      throw firstRefusal as StanzaError;
    });
  }

  async #presentLimit(node: string): Promise<string | undefined> {
    const request = xml('pubsub', { xmlns: OWNER_NS }, xml('configure', { node }));
    const reply = await unlessRefused(this.context.connection.requests.get(request));
    const form = readForm(reply?.getChild('configure', OWNER_NS));
    const [value = ''] = (form && findField(form, MAX_ITEMS)?.values) ?? [];
    return /^(max|\d+)$/.test(value) ? value : undefined;
  }
}
