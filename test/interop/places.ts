import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { startFederation } from '../support/servers/stock';

const PLACES = [
  { name: 'on Prosody 13', ours: 'prosody', theirs: 'prosody' },
  { name: 'on ejabberd 24.12', ours: 'ejabberd', theirs: 'ejabberd' },
  { name: 'from Prosody 13 to ejabberd 24.12', ours: 'prosody', theirs: 'ejabberd' },
  { name: 'from ejabberd 24.12 to Prosody 13', ours: 'ejabberd', theirs: 'prosody' },
];

/**
 * ejabberd lets five subscription stanzas a minute in, and counts them for a whole link from another
 * server, not for each user. This does to the count what a minute between two tests would do.
 */
const FORGET_REQUESTS = `
  [sys:replace_state(Link, fun(State) -> erase({pres_counter, in}), State end)
    || {_, Link, _, _} <- supervisor:which_children(ejabberd_s2s_in_sup)], ok.`;

/** Declares the tests four times. Natter is on `place.home`, and the other client on `place.away`. */
export function inEveryPlace(declare) {
  let servers;
  beforeAll(async () => void (servers = await startFederation()));
  beforeEach(() => servers.ejabberd.evaluate(FORGET_REQUESTS));
  afterAll(() => servers?.dispose());

  for (const { name, ours, theirs } of PLACES) {
    describe(name, () => {
      const place = { home: undefined, away: undefined };
      beforeAll(() => void Object.assign(place, { home: servers[ours], away: servers[theirs] }));
      declare(place);
    });
  }
}
