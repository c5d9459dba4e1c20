import { codeSources } from './code/sources';
import { createEncryption } from './encryption/encryption';
import type { FeatureContext } from './feature';
import { attachments } from './files/attachments';
import { sharedFiles } from './files/shared-files';
import { createTransfers } from './files/transfers';
import { createUploads } from './files/uploads';
import { forms } from './forms/forms';
import { remoteCommands } from './forms/remote-commands';
import { archiveQueries } from './history/archive-query';
import { carbons } from './history/carbons';
import { live } from './history/live';
import { lostEdits } from './history/lost-edits';
import { createSync } from './history/sync';
import { calls } from './messages/calls';
import { createCorrections } from './messages/corrections';
import { createFallbacks } from './messages/fallbacks';
import { formatting } from './messages/formatting';
import { forwarding } from './messages/forwarding';
import { invitations } from './messages/invitations';
import { reactions } from './messages/reactions';
import { createReadMarkers } from './messages/read-markers';
import { receipts } from './messages/receipts';
import { replies } from './messages/replies';
import { retractions } from './messages/retractions';
import { createSaved } from './messages/saved';
import { styling } from './messages/styling';
import { text } from './messages/text';
import { threads } from './messages/threads';
import { mentions } from './notifications/mentions';
import { createNotifyLevels } from './notifications/notify-levels';
import { createPins } from './notifications/pins';
import { avatars } from './people/avatars';
import { createBlocking } from './people/blocking';
import { createCapabilities } from './people/capabilities';
import { nicknames } from './people/nicknames';
import { personalEvents } from './people/personal-events';
import { createPresence } from './people/presence';
import { profileCards } from './people/profile-card';
import { createProfiles } from './people/profiles';
import { createRoster } from './people/roster';
import { createSubscriptions } from './people/subscriptions';
import { bookmarks } from './rooms/bookmarks';
import { RoomDeliveries } from './rooms/deliveries';
import { irc } from './rooms/irc';
import { roomMessages } from './rooms/messages';
import { moderation } from './rooms/moderation';
import { occupantAvatars } from './rooms/occupant-avatars';
import { privateMessages } from './rooms/private-messages';
import { createRooms } from './rooms/rooms';
import { selfPing } from './rooms/self-ping';
import { roomService } from './rooms/service';
import { backfill } from './search/backfill';
import { bounces } from './sending/bounces';
import { createChatStates } from './sending/chat-states';
import { createOutbox } from './sending/outbox';
import { sendingNow } from './sending/send-now';
import { addressFolding } from './server/address-folding';
import { createClientState } from './server/client-state';
import { createDiscovery } from './server/discovery';
import { ping } from './server/ping';

export type Features = ReturnType<typeof installFeatures>;

/** Every feature, wired in one place. Handlers of equal priority run in the order of these calls. */
export function installFeatures(context: FeatureContext) {
  const foldAddress = addressFolding(context);
  const discovery = createDiscovery(context);
  const roster = createRoster(context);
  const capabilities = createCapabilities(context, discovery, roster);
  const events = personalEvents(context, roster);
  const profiles = createProfiles(context);
  // This order matters after a login: presence is sent, then the archive is queried, then the outbox is sent.
  const presences = createPresence(context, capabilities, roster);
  const queries = archiveQueries(context);
  const sync = createSync(context, discovery, queries);
  const rooms = createRooms(
    { context, discovery, queries, presences },
    bookmarks(context, discovery, foldAddress),
    profiles,
    foldAddress,
  );
  const encryption = createEncryption(context, { server: discovery, events, roster, rooms, sync });
  const deliveries = new RoomDeliveries(context, rooms, discovery);
  const hasLeft = (address: string): boolean => chatStates.hasLeft(address);
  const outbox = createOutbox(context, { sync, rooms, encryption, deliveries, hasLeft });
  const sendNow = sendingNow(context, rooms, encryption);
  const transfers = createTransfers(context);
  const uploads = createUploads(context, discovery, transfers, outbox, encryption);
  styling(context);
  const fallbacks = createFallbacks(context);
  replies(context, fallbacks, rooms);
  sharedFiles(context, fallbacks);
  calls(context, fallbacks);
  codeSources(context);
  roomMessages(context, rooms);
  selfPing(context, rooms, discovery, deliveries);
  lostEdits(context, (room) => (room === undefined ? sync : rooms.get(room))?.synced());
  irc(context, rooms);
  privateMessages(context, rooms, roster);
  mentions(context, rooms);
  live(context, discovery);
  carbons(context, discovery);
  text(context);
  formatting(context);
  bounces(context, rooms);
  receipts(context, roster);
  ping(context);
  const subscriptions = createSubscriptions(context, roster, profiles);
  const corrections = createCorrections(context, outbox, fallbacks);
  const chatStates = createChatStates(context, roster, capabilities);
  const clientState = createClientState(context);
  const operations = {
    ...forms(context, sendNow),
    ...nicknames(context, events, profiles),
    ...avatars(context, events, profiles, roster),
    ...profileCards(context),
    ...roomService(context, discovery, rooms),
    ...moderation(context, rooms),
    ...invitations(context, rooms, sendNow),
    ...reactions(context, sendNow),
    ...threads(context),
    ...forwarding(context, { outbox, encryption, profiles }),
    ...backfill(context, rooms),
    ...retractions(context, rooms, sendNow),
    ...attachments(context, { transfers, roster, rooms }, uploads.hosts),
    ...occupantAvatars(context, rooms, profiles, events),
    ...remoteCommands(context, discovery, { roster, presences, capabilities }, foldAddress),
  };
  const readMarkers = createReadMarkers(context, discovery, roster, rooms);
  const saved = createSaved(context);
  const blocking = createBlocking(context, discovery);
  const notifyLevels = createNotifyLevels(context, rooms);
  const pins = createPins(context, discovery, rooms);

  return {
    operations: {
      ...operations,
      ...corrections,
      ...roster.operations,
      ...subscriptions.operations,
      ...presences.operations,
      ...blocking.operations,
      ...rooms.operations,
      ...notifyLevels.operations,
      ...pins.operations,
      ...encryption.operations,
      ...outbox.operations,
      ...chatStates.operations,
      ...readMarkers.operations,
      ...saved.operations,
      ...transfers.operations,
      ...uploads.operations,
    },
    // For the account layer.
    foldAddress,
    roster,
    presence: presences,
    subscriptions,
    profiles,
    blocking,
    sync,
    rooms,
    notifyLevels,
    pins,
    encryption,
    outbox,
    readMarkers,
    saved,
    transfers,
    clientState,
  };
}
