import { avatars, type Avatars } from './avatars';
import { bounces } from './bounces';
import { capabilities } from './capabilities';
import { carbons } from './carbons';
import { chatStates, type ChatStates } from './chat-states';
import { clientState, type ClientState } from './client-state';
import { corrections, type Corrections } from './corrections';
import { discovery } from './discovery';
import type { FeatureContext } from './feature';
import { formatting } from './formatting';
import { forms, type Forms } from './forms';
import { live } from './live';
import { nicknames, type Nicknames } from './nicknames';
import { outbox, type Outbox } from './outbox';
import { personalEvents, type PersonalEvents } from './personal-events';
import { ping } from './ping';
import { presence, type Presences } from './presence';
import { profiles, type Profiles } from './profiles';
import { receipts } from './receipts';
import { roster, type Roster } from './roster';
import { subscriptions, type Subscriptions } from './subscriptions';
import { sync, type Sync } from './sync';
import { text } from './text';

export interface Features {
  roster: Roster;
  presence: Presences;
  subscriptions: Subscriptions;
  outbox: Outbox;
  sync: Sync;
  corrections: Corrections;
  chatStates: ChatStates;
  clientState: ClientState;
  forms: Forms;
  events: PersonalEvents;
  profiles: Profiles;
  nicknames: Nicknames;
  avatars: Avatars;
}

/** Every feature, wired in one place. */
export function installFeatures(context: FeatureContext): Features {
  const server = discovery(context);
  const contacts = roster(context);
  const abilities = capabilities(context, server, contacts);
  const events = personalEvents(context, contacts);
  const people = profiles(context);
  // After a login the user appears, then the archive is asked, and then what waited goes out.
  const presences = presence(context, abilities);
  const history = sync(context, server);
  const out = outbox(context, history);
  live(context, server);
  carbons(context, server);
  text(context);
  formatting(context);
  bounces(context);
  receipts(context, contacts);
  ping(context);
  return {
    roster: contacts,
    presence: presences,
    subscriptions: subscriptions(context, contacts),
    outbox: out,
    sync: history,
    corrections: corrections(context, out),
    chatStates: chatStates(context, contacts, abilities),
    clientState: clientState(context),
    forms: forms(context),
    events,
    profiles: people,
    nicknames: nicknames(context, events, people),
    avatars: avatars(context, events, people),
  };
}
