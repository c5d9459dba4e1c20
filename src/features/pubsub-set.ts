import { setTimeout as sleep } from 'node:timers/promises';
import { NatterError } from '../model/problem';
import { clone, xml, type Element } from '../stanza/element';
import { Iq } from '../stanza/iq';
import { StanzaError } from '../stanza/stanza-error';
import type { FeatureContext } from './feature';

const TRIES = 5;

/**
 * Changes one of the user's nodes. ejabberd fails when two people make a node at the same moment, so
 * a server's own failure is tried again. It never counts as a refusal, after which callers do with less.
 */
export async function pubsubSet(
  { connection }: FeatureContext,
  xmlns: string,
  ...children: (Element | false)[]
): Promise<Iq> {
  const request = xml('pubsub', { xmlns }, children);
  for (let tries = 1; ; tries++) {
    try {
      return await connection.requests.ask(Iq.set(clone(request)));
    } catch (error) {
      if (!(error instanceof StanzaError) || error.condition !== 'internal-server-error')
        throw error;
      if (tries === TRIES) throw new NatterError('unreachable', error.message);
    }
    await sleep(Math.random() * 200 * tries);
  }
}
