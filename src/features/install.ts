import { bounces } from './bounces';
import type { FeatureContext } from './feature';
import { live } from './live';
import { outbox, type Outbox } from './outbox';
import { presence, type Presences } from './presence';
import { roster, type Roster } from './roster';
import { serverSupport } from './server-support';
import { subscriptions, type Subscriptions } from './subscriptions';
import { text } from './text';

export interface Features {
  roster: Roster;
  presence: Presences;
  subscriptions: Subscriptions;
  outbox: Outbox;
}

/** Every feature, wired in one place. */
export function installFeatures(context: FeatureContext): Features {
  const server = serverSupport(context);
  const contacts = roster(context);
  live(context, server);
  text(context);
  bounces(context);
  return {
    roster: contacts,
    presence: presence(context),
    subscriptions: subscriptions(context, contacts),
    outbox: outbox(context),
  };
}
