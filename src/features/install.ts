import { codeSources } from './code/sources';
import { encryption, type Encryption } from './encryption/encryption';
import type { FeatureContext } from './feature';
import { attachments, type Attachments } from './files/attachments';
import { sharedFiles } from './files/shared-files';
import { transfers, type Transfers } from './files/transfers';
import { uploads, type Uploads } from './files/uploads';
import { forms, type Forms } from './forms/forms';
import { remoteCommands, type RemoteCommands } from './forms/remote-commands';
import { archiveQueries } from './history/archive-query';
import { carbons } from './history/carbons';
import { live } from './history/live';
import { lostEdits } from './history/lost-edits';
import { sync, type Sync } from './history/sync';
import { calls } from './messages/calls';
import { chatStates, type ChatStates } from './messages/chat-states';
import { corrections, type Corrections } from './messages/corrections';
import { fallbacks } from './messages/fallbacks';
import { formatting } from './messages/formatting';
import { invitations, type Invitations } from './messages/invitations';
import { reactions, type Reactions } from './messages/reactions';
import { readMarkers, type ReadMarkers } from './messages/read-markers';
import { receipts } from './messages/receipts';
import { replies } from './messages/replies';
import { retractions, type Retractions } from './messages/retractions';
import { styling } from './messages/styling';
import { text } from './messages/text';
import { mentions } from './notifications/mentions';
import { notifyLevels, type NotifyLevels } from './notifications/notify-levels';
import { avatars, type Avatars } from './people/avatars';
import { blocking, type Blocking } from './people/blocking';
import { capabilities } from './people/capabilities';
import { nicknames, type Nicknames } from './people/nicknames';
import { personalEvents, type PersonalEvents } from './people/personal-events';
import { presence, type Presences } from './people/presence';
import { profiles, type Profiles } from './people/profiles';
import { roster, type Roster } from './people/roster';
import { subscriptions, type Subscriptions } from './people/subscriptions';
import { bookmarks } from './rooms/bookmarks';
import { RoomDeliveries } from './rooms/deliveries';
import { irc } from './rooms/irc';
import { roomMessages } from './rooms/messages';
import { occupantAvatars, type OccupantAvatars } from './rooms/occupant-avatars';
import { privateMessages } from './rooms/private-messages';
import { rooms, type Rooms } from './rooms/rooms';
import { selfPing } from './rooms/self-ping';
import { roomService, type RoomService } from './rooms/service';
import { bounces } from './sending/bounces';
import { outbox, type Outbox } from './sending/outbox';
import { sendingNow } from './sending/send-now';
import { addressFolding, type FoldAddress } from './server/address-folding';
import { clientState, type ClientState } from './server/client-state';
import { discovery } from './server/discovery';
import { ping } from './server/ping';

export interface Features {
  foldAddress: FoldAddress;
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
  const foldAddress = addressFolding(context);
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
    bookmarks(context, server, foldAddress),
    people,
  );
  const omemo = encryption(context, {
    server,
    events,
    roster: contacts,
    rooms: joined,
    sync: history,
  });
  const deliveries = new RoomDeliveries(context, joined, server);
  const out = outbox(context, { sync: history, rooms: joined, encryption: omemo, deliveries });
  const sendNow = sendingNow(context, joined, omemo);
  const moving = transfers(context);
  const uploader = uploads(context, server, moving, out, omemo);
  styling(context);
  const fallbackTexts = fallbacks(context);
  replies(context, fallbackTexts);
  sharedFiles(context, fallbackTexts);
  calls(context, fallbackTexts);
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
    foldAddress,
    roster: contacts,
    presence: presences,
    subscriptions: subscriptions(context, contacts),
    outbox: out,
    encryption: omemo,
    sync: history,
    corrections: corrections(context, out, fallbackTexts),
    chatStates: chatStates(context, contacts, abilities),
    clientState: clientState(context),
    forms: forms(context, sendNow),
    events,
    profiles: people,
    nicknames: nicknames(context, events, people),
    avatars: avatars(context, events, people, contacts),
    rooms: joined,
    roomService: roomService(context, server, joined),
    invitations: invitations(context, sendNow),
    reactions: reactions(context, sendNow),
    retractions: retractions(context, joined, sendNow),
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
