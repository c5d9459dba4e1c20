import { archiveQueries } from './archive-query';
import { aside } from './aside';
import { attachments, type Attachments } from './attachments';
import { avatars, type Avatars } from './avatars';
import { blocking, type Blocking } from './blocking';
import { bookmarks } from './bookmarks';
import { bounces } from './bounces';
import { calls } from './calls';
import { capabilities } from './capabilities';
import { carbons } from './carbons';
import { chatStates, type ChatStates } from './chat-states';
import { clientState, type ClientState } from './client-state';
import { codeSources } from './code-sources';
import { corrections, type Corrections } from './corrections';
import { discovery } from './discovery';
import { encryption, type Encryption } from './encryption';
import { fallbacks } from './fallbacks';
import type { FeatureContext } from './feature';
import { formatting } from './formatting';
import { forms, type Forms } from './forms';
import { invitations, type Invitations } from './invitations';
import { irc } from './irc';
import { live } from './live';
import { lostEdits } from './lost-edits';
import { mentions } from './mentions';
import { nicknames, type Nicknames } from './nicknames';
import { notifyLevels, type NotifyLevels } from './notify-levels';
import { occupantAvatars, type OccupantAvatars } from './occupant-avatars';
import { outbox, type Outbox } from './outbox';
import { personalEvents, type PersonalEvents } from './personal-events';
import { ping } from './ping';
import { presence, type Presences } from './presence';
import { privateMessages } from './private-messages';
import { profiles, type Profiles } from './profiles';
import { reactions, type Reactions } from './reactions';
import { readMarkers, type ReadMarkers } from './read-markers';
import { receipts } from './receipts';
import { remoteCommands, type RemoteCommands } from './remote-commands';
import { replies } from './replies';
import { retractions, type Retractions } from './retractions';
import { RoomDeliveries } from './room-deliveries';
import { roomMessages } from './room-messages';
import { roomService, type RoomService } from './room-service';
import { rooms, type Rooms } from './rooms';
import { roster, type Roster } from './roster';
import { selfPing } from './self-ping';
import { sharedFiles } from './shared-files';
import { spelling, type Spelling } from './spelling';
import { styling } from './styling';
import { subscriptions, type Subscriptions } from './subscriptions';
import { sync, type Sync } from './sync';
import { text } from './text';
import { transfers, type Transfers } from './transfers';
import { uploads, type Uploads } from './uploads';

export interface Features {
  spell: Spelling;
  roster: Roster;
  presence: Presences;
  subscriptions: Subscriptions;
  outbox: Outbox;
  encryption: Encryption;
  sync: Sync;
  corrections: Corrections;
  chatStates: ChatStates;
  clientState: ClientState;
  forms: Forms;
  events: PersonalEvents;
  profiles: Profiles;
  nicknames: Nicknames;
  avatars: Avatars;
  rooms: Rooms;
  roomService: RoomService;
  invitations: Invitations;
  occupantAvatars: OccupantAvatars;
  notifyLevels: NotifyLevels;
  remoteCommands: RemoteCommands;
  reactions: Reactions;
  retractions: Retractions;
  readMarkers: ReadMarkers;
  blocking: Blocking;
  transfers: Transfers;
  uploads: Uploads;
  attachments: Attachments;
}

/** Every feature, wired in one place. */
export function installFeatures(context: FeatureContext): Features {
  const spell = spelling(context);
  const server = discovery(context);
  const contacts = roster(context);
  const abilities = capabilities(context, server, contacts);
  const events = personalEvents(context, contacts);
  const people = profiles(context);
  // After a login the user appears, then the archive is asked, and then what waited goes out.
  const presences = presence(context, abilities, contacts);
  const queries = archiveQueries(context);
  const history = sync(context, server, queries);
  const joined = rooms(
    { context, discovery: server, queries, presences },
    bookmarks(context, server, spell),
    people,
  );
  const secrecy = encryption(context, {
    server,
    events,
    roster: contacts,
    rooms: joined,
    sync: history,
  });
  const deliveries = new RoomDeliveries(context, joined, server);
  const out = outbox(context, { sync: history, rooms: joined, encryption: secrecy, deliveries });
  const sendAside = aside(context, joined, secrecy);
  const moving = transfers(context);
  const uploader = uploads(context, server, moving, out, secrecy);
  styling(context);
  const standIns = fallbacks(context);
  replies(context, standIns);
  sharedFiles(context, standIns);
  calls(context, standIns);
  codeSources(context);
  roomMessages(context, joined);
  selfPing(context, joined, server, deliveries);
  lostEdits(context, (room) => (room === undefined ? history : joined.get(room))?.synced());
  irc(context, joined);
  privateMessages(context, joined, contacts);
  mentions(context, joined);
  live(context, server);
  carbons(context, server);
  text(context);
  formatting(context);
  bounces(context, joined);
  receipts(context, contacts);
  ping(context);
  return {
    spell,
    roster: contacts,
    presence: presences,
    subscriptions: subscriptions(context, contacts),
    outbox: out,
    encryption: secrecy,
    sync: history,
    corrections: corrections(context, out, standIns),
    chatStates: chatStates(context, contacts, abilities),
    clientState: clientState(context),
    forms: forms(context, sendAside),
    events,
    profiles: people,
    nicknames: nicknames(context, events, people),
    avatars: avatars(context, events, people, contacts),
    rooms: joined,
    roomService: roomService(context, server, joined),
    invitations: invitations(context, sendAside),
    reactions: reactions(context, sendAside),
    retractions: retractions(context, joined, sendAside),
    readMarkers: readMarkers(context, server, contacts, joined),
    blocking: blocking(context, server),
    transfers: moving,
    uploads: uploader,
    attachments: attachments(context, {
      transfers: moving,
      uploads: uploader,
      roster: contacts,
      rooms: joined,
    }),
    occupantAvatars: occupantAvatars(context, joined, people),
    notifyLevels: notifyLevels(context, joined),
    remoteCommands: remoteCommands(context, server, {
      roster: contacts,
      presences,
      capabilities: abilities,
    }),
  };
}
