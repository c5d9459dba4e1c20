import { setTimeout as sleep } from 'node:timers/promises';
import { unlessRefused } from '../../connection/refusal';
import { NatterError } from '../../model/problem';
import type { Jid } from '../../stanza/addresses/jid';
import { writeForm } from '../../stanza/form';
import type { Iq } from '../../stanza/iq';
import { StanzaError } from '../../stanza/stanza-error';
import { clone, serialize, xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';

export const PUBSUB_NS = 'http://jabber.org/protocol/pubsub';
export const OWNER_NS = `${PUBSUB_NS}#owner`;
const TRIES = 5;

/**
 * Changes one of the user's nodes. ejabberd fails when two people create a node at the same moment, so an
 * internal server error is retried. It is never thrown as a refusal, on which callers would fall back.
 */
export async function pubsubSet(
  { connection }: FeatureContext,
  xmlns: string,
  ...children: (Element | false)[]
): Promise<Iq> {
  const request = xml('pubsub', { xmlns }, children);
  // `ItemLimit` itself retries a request with `max`, using a number instead.
  const mostTries = serialize(request).includes('<value>max</value>') ? 1 : TRIES;
  for (let tries = 1; ; tries++) {
    try {
      return await connection.requests.set(clone(request));
    } catch (error) {
      if (!(error instanceof StanzaError) || error.condition !== 'internal-server-error')
        throw error;
      if (tries === mostTries) throw new NatterError('unreachable', error.message);
    }
    await sleep(Math.random() * 200 * tries);
  }
}

/** Gives one of the user's nodes these settings, and creates the node if there is none. */
export async function setUpNode(
  context: FeatureContext,
  node: string,
  form: Element,
): Promise<void> {
  const configure = (): Promise<Iq> =>
    pubsubSet(context, OWNER_NS, xml('configure', { node }, clone(form)));
  if (await unlessRefused(configure())) return;
  try {
    await pubsubSet(context, PUBSUB_NS, xml('create', { node }), xml('configure', {}, clone(form)));
  } catch (error) {
    if (!(error instanceof StanzaError) || error.condition !== 'conflict') throw error;
    // The node exists after all: another device has just created it, or the settings were refused.
    await configure();
  }
}

/** The `<item/>` elements that answer this `<items/>` request. */
export async function askForItems(
  { connection }: FeatureContext,
  items: Element,
  at?: Jid,
): Promise<Element[]> {
  const reply = await connection.requests.get(xml('pubsub', { xmlns: PUBSUB_NS }, items), at);
  return reply?.getChild('items', PUBSUB_NS)?.getChildren('item', PUBSUB_NS) ?? [];
}

export function nodeSettings(purpose: string, values: Record<string, string>): Element {
  const formType = {
    name: 'FORM_TYPE',
    type: 'hidden' as const,
    values: [`${PUBSUB_NS}#${purpose}`],
  };
  const fields = Object.entries(values).map(([name, value]) => ({ name, values: [value] }));
  return writeForm({ type: 'submit', fields: [formType, ...fields] });
}
