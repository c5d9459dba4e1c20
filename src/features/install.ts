import { codeSources } from './code/sources';
import { encryption } from './encryption/encryption';
import type { FeatureContext } from './feature';
import { attachments } from './files/attachments';
import { sharedFiles } from './files/shared-files';
import { transfers } from './files/transfers';
import { uploads } from './files/uploads';
import { forms } from './forms/forms';
import { remoteCommands } from './forms/remote-commands';
import { archiveQueries } from './history/archive-query';
import { carbons } from './history/carbons';
import { live } from './history/live';
import { lostEdits } from './history/lost-edits';
import { sync } from './history/sync';
import { calls } from './messages/calls';
import { chatStates } from './messages/chat-states';
import { corrections } from './messages/corrections';
import { fallbacks } from './messages/fallbacks';
import { formatting } from './messages/formatting';
import { invitations } from './messages/invitations';
import { reactions } from './messages/reactions';
import { readMarkers } from './messages/read-markers';
import { receipts } from './messages/receipts';
import { replies } from './messages/replies';
import { retractions } from './messages/retractions';
import { styling } from './messages/styling';
import { text } from './messages/text';
import { mentions } from './notifications/mentions';
import { notifyLevels } from './notifications/notify-levels';
import { avatars } from './people/avatars';
import { blocking } from './people/blocking';
import { capabilities } from './people/capabilities';
import { nicknames } from './people/nicknames';
import { personalEvents } from './people/personal-events';
import { presence } from './people/presence';
import { profileCards } from './people/profile-card';
import { profiles } from './people/profiles';
import { roster } from './people/roster';
import { subscriptions } from './people/subscriptions';
import { bookmarks } from './rooms/bookmarks';
import { RoomDeliveries } from './rooms/deliveries';
import { irc } from './rooms/irc';
import { roomMessages } from './rooms/messages';
import { moderation } from './rooms/moderation';
import { occupantAvatars } from './rooms/occupant-avatars';
import { privateMessages } from './rooms/private-messages';
import { rooms } from './rooms/rooms';
import { selfPing } from './rooms/self-ping';
import { roomService } from './rooms/service';
import { bounces } from './sending/bounces';
import { outbox } from './sending/outbox';
import { sendingNow } from './sending/send-now';
import { addressFolding } from './server/address-folding';
import { clientState } from './server/client-state';
import { discovery } from './server/discovery';
import { ping } from './server/ping';

export type Features = ReturnType<typeof installFeatures>;

/** Every feature, wired in one place. Handlers of equal priority run in the order of these calls. */
export function installFeatures(context: FeatureContext) {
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
    foldAddress,
  );
  const omemo = encryption(context, {
    server,
    events,
    roster: contacts,
    rooms: joined,
    sync: history,
  });
  const deliveries = new RoomDeliveries(context, joined, server);
  const hasLeft = (address: string): boolean => typing.hasLeft(address);
  const out = outbox(context, {
    sync: history,
    rooms: joined,
    encryption: omemo,
    deliveries,
    hasLeft,
  });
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
  const requests = subscriptions(context, contacts);
  const editing = corrections(context, out, fallbackTexts);
  const typing = chatStates(context, contacts, abilities);
  const idling = clientState(context);
  const operations = {
    ...forms(context, sendNow),
    ...nicknames(context, events, people),
    ...avatars(context, events, people, contacts),
    ...profileCards(context),
    ...roomService(context, server, joined),
    ...moderation(context, joined),
    ...invitations(context, joined, sendNow),
    ...reactions(context, sendNow),
    ...retractions(context, joined, sendNow),
    ...attachments(context, { transfers: moving, roster: contacts, rooms: joined }, uploader.hosts),
    ...occupantAvatars(context, joined, people, events),
    ...remoteCommands(
      context,
      server,
      { roster: contacts, presences, capabilities: abilities },
      foldAddress,
    ),
  };
  const markers = readMarkers(context, server, contacts, joined);
  const blocked = blocking(context, server);
  const levels = notifyLevels(context, joined);

  return {
    operations: {
      ...operations,
      ...editing,
      ...contacts.operations,
      ...requests.operations,
      ...presences.operations,
      ...blocked.operations,
      ...joined.operations,
      ...levels.operations,
      ...omemo.operations,
      ...out.operations,
      ...typing.operations,
      ...markers.operations,
      ...moving.operations,
      ...uploader.operations,
    },
    // What the account layer needs besides.
    foldAddress,
    roster: contacts,
    presence: presences,
    subscriptions: requests,
    profiles: people,
    blocking: blocked,
    sync: history,
    rooms: joined,
    notifyLevels: levels,
    encryption: omemo,
    outbox: out,
    readMarkers: markers,
    transfers: moving,
    clientState: idling,
  };
}
