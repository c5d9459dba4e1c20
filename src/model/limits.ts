import { language, t } from './l10n';

const KiB = 1024;
const MiB = 1024 * KiB;

/** Past a limit the answer is quick, names the limit and loses nothing else. */
export const LIMITS = {
  incomingStanzaBytes: 8 * MiB,
  incomingStanzaDepth: 100,
  /** Elements and attributes. Each takes a hundred times the memory that it takes to write. */
  incomingStanzaParts: 250_000,
  /** How much is read from the server before what came earlier must be on disk. */
  readAheadBytes: 1 * MiB,
  /** For a server that states no limit of its own (XEP-0478). */
  outgoingStanzaBytes: 64 * KiB,
  /** Fewer SCRAM rounds make a stolen exchange cheap to crack; more would stall the sign-in. */
  scramIterations: { least: 4096, most: 5_000_000 },
  avatarBytes: 1 * MiB,
  /** A picture that the user picks, before it is scaled down. */
  pictureFileBytes: 30 * MiB,
  inlinePictureBytes: 10 * MiB,
  /** A pasted or dropped file passes through memory. One that is picked is read from disk. */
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
  /** Blocks of code in one message that may say where they are from. */
  snippets: 20,
  /** The newest messages about a file that get a mark in it. */
  discussions: 20,
  /** Places in files, such as a stack trace's, that become links in one text. */
  locations: 100,
  /** A larger file is not read to find code in it, or to patch it. */
  sourceFileBytes: 10 * MiB,
  foundInConversation: 1000,
  /** For one of a rule's patterns on one message. */
  patternMs: 100,
  /** Keys that a ratchet keeps for messages that have not come. */
  skippedKeys: 1000,
  /** Of one person, that a message is encrypted for. */
  devices: 50,
  nicknameLength: 40,
  /** A longer id of a stanza counts as none. Ids are stored, and never shown. */
  idLength: 1024,
  /** Past this many elements, formatted text is shown plain. */
  richTextElements: 2000,
  /** Corrections and receipts whose message has not come. Whoever has the most loses the oldest. */
  waitingBytes: 4 * MiB,
  /** What people who are no contacts can cost unseen: all of them together, and any one. */
  strangers: {
    waitingBytes: 1 * MiB,
    keyBytes: { all: 1 * MiB, each: 64 * KiB },
    /** For one of their sessions. */
    skippedKeys: 20,
    /** Key agreements in a minute. Stepping over 1,000 messages counts as one. */
    agreements: { all: 200, each: 20 },
    /** Conversations that they have made encrypted, and that the user has not written in. */
    modes: 1000,
    requests: 1000,
    onlineDevices: 1000,
  },
  /** A call that nobody has answered or given up by then counts as missed. */
  ringingMs: 90_000,
  /** The least time between two notifications for one conversation. */
  notificationGapMs: 10_000,
  /** How many joins, leaves and the like are kept for a room. */
  roomNotes: 200,
  /** How many messages a panel holds at once. */
  panelMessages: 300,
} as const;

export function formatBytes(bytes: number): string {
  const roundedUp = (number: number, steps = 1): string =>
    (Math.ceil(number * steps) / steps).toLocaleString(language(), { useGrouping: false });
  if (bytes >= MiB) return t('{0} MiB', roundedUp(bytes / MiB, 10));
  return bytes >= KiB ? t('{0} KiB', roundedUp(bytes / KiB)) : t('{0} bytes', roundedUp(bytes));
}
