import { language, t } from './l10n';

const KiB = 1024;
const MiB = 1024 * KiB;

/** Whatever exceeds a limit fails quickly with an error that names the limit, and nothing else is lost. */
export const LIMITS = {
  incomingStanzaBytes: 8 * MiB,
  incomingStanzaDepth: 100,
  /** Elements and attributes. Once parsed, each takes a hundred times its size as text. */
  incomingStanzaParts: 250_000,
  /** How much may be read from the server before earlier stanzas must be on disk. */
  readAheadBytes: 1 * MiB,
  /** For a server that states no limit of its own (XEP-0478). */
  outgoingStanzaBytes: 64 * KiB,
  /** Fewer SCRAM rounds make a stolen exchange cheap to crack; more would stall the sign-in. */
  scramIterations: { least: 4096, most: 5_000_000 },
  avatarBytes: 1 * MiB,
  /** A picture that the user picks, before it is scaled down. */
  pictureFileBytes: 30 * MiB,
  inlinePictureBytes: 10 * MiB,
  /** A pasted or dropped file is held in memory, whereas a picked file is read from disk. */
  droppedFileBytes: 100 * MiB,
  /** In one message. */
  files: 100,
  captionLength: 10_000,
  /** How much of a received quote is kept. */
  quoteLength: 1000,
  /** From one person, on one message. */
  reactions: 20,
  /** Longer code is shown without colours. */
  highlightedCharacters: 50_000,
  /** Code blocks per message that may name their source file. */
  snippets: 20,
  /** How many of the newest messages about a file are marked in it. */
  discussions: 200,
  /** How many of a thread's newest replies are shown beside the code. */
  comments: 100,
  /** File positions, such as a stack trace's, that become links in one text. */
  locations: 100,
  /** A larger file is not read to find code in it or to patch it, nor opened from a message. */
  sourceFileBytes: 10 * MiB,
  /** How much of a text file is searched for secrets before it is sent. */
  scannedFileBytes: 10 * MiB,
  foundInConversation: 1000,
  /** The time that one regular expression of a rule may take on one message. */
  patternMs: 100,
  /** Message keys that a ratchet keeps for messages that have not arrived. */
  skippedKeys: 1000,
  /** How many of one person's devices a message is encrypted for. */
  devices: 50,
  nicknameLength: 40,
  /** How much of the note in a contact request is shown. */
  requestNoteLength: 500,
  /** How many messages one Mark Unread marks. */
  markedUnread: 1000,
  /** A longer stanza id is treated as absent. Ids are stored, and never shown. */
  idLength: 1024,
  /** Past this many elements, formatted text is shown plain. */
  richTextElements: 2000,
  /** Corrections and receipts whose message has not arrived. The sender with the most loses their oldest. */
  waitingBytes: 4 * MiB,
  /** How much people who are not contacts can make Natter keep, in total and each. */
  strangers: {
    waitingBytes: 1 * MiB,
    keyBytes: { all: 1 * MiB, each: 64 * KiB },
    /** Per session. */
    skippedKeys: 20,
    /** Key agreements per minute. Skipping 1,000 messages counts as one. */
    agreements: { all: 200, each: 20 },
    /** Conversations in which a stranger turned encryption on, and the user has not written. */
    modes: 1000,
    requests: 1000,
    onlineDevices: 1000,
  },
  /** A call that is neither answered nor cancelled by then counts as missed. */
  ringingMs: 90_000,
  /** The least time between two notifications for one conversation. */
  notificationGapMs: 10_000,
  /** How many joins, leaves and the like are kept for a room. */
  roomNotes: 200,
  /** How many of each account's newest items the Inbox lists. */
  inboxItems: 50,
  /** With this many people in a room, writing `@all` asks first. */
  largeRoom: 10,
  /** How many messages a panel holds at once. */
  panelMessages: 300,
  /** What the editor's agents get at once. What they are handed is measured as JSON. */
  agents: {
    messages: 50,
    answerLength: 30_000,
    /** Of one message, and of a draft. */
    textLength: 16_000,
    nameLength: 500,
    /** The conversations that are listed for a name that fits several. */
    candidates: 10,
    skippedHits: 1000,
  },
} as const;

export function formatBytes(bytes: number): string {
  const roundedUp = (number: number, steps = 1): string =>
    (Math.ceil(number * steps) / steps).toLocaleString(language(), { useGrouping: false });
  if (bytes >= MiB) return t('{0} MiB', roundedUp(bytes / MiB, 10));
  return bytes >= KiB ? t('{0} KiB', roundedUp(bytes / KiB)) : t('{0} bytes', roundedUp(bytes));
}
