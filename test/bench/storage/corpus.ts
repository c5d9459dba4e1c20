/** Seeded chat: words and contacts follow Zipf's law, as they do in real history. */
let seed = 1;
const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
const below = (limit) => Math.floor(random() * limit);
export const zipf = (size) => Math.floor((size + 1) ** random()) - 1;
const letters = (alphabet, length) =>
  Array.from({ length }, () => alphabet[below(alphabet.length)]).join('');

const uuid = () => [8, 4, 4, 4, 12].map((length) => letters('0123456789abcdef', length)).join('-');

const words = Array.from({ length: 20_000 }, () => letters('etaoinshrdlucmfwyp', 2 + below(8)));
words.splice(40, 4, 'größe', 'привет', '日本語', 'getUserById');

/** The word of this rank by frequency, from 0. */
export const wordAt = (rank) => words[rank];

/** One in a hundred has the word "zebra". */
export function sentence() {
  const text = Array.from({ length: 2 + below(23) }, () => words[zipf(words.length)]);
  if (random() < 0.01) text.push('zebra');
  return text.join(' ');
}

export function message(index, conversations) {
  const conversation = `contact${index % conversations}@localhost`;
  const incoming = random() < 0.6;
  const body = sentence();
  const id = uuid();
  const time = Date.UTC(2024, 0, 1) + index * 60_000;
  return {
    kind: 'message',
    conversation,
    from: incoming ? conversation : 'me@localhost',
    direction: incoming ? 'in' : 'out',
    type: 'chat',
    ids: { id, originId: id, stanzaId: uuid() },
    body,
    sentAt: time,
    arrivedAt: time,
    status: 'delivered',
    place: { at: time, seq: index },
    old: true,
  };
}

export const ROOM = 'team@rooms.localhost';
/** The newest of a team's messages, which the user has yet to read. */
const UNREAD = 2000;
/** Each lasts for this many of the archive's messages. */
const THREAD_LIFE = 600;
let root;

/**
 * Like `message`, but every other one is in a room. There a thread begins every 600 messages and gets 60 replies.
 * Of the unread messages, one in twenty in the room mentions the user.
 */
export function teamMessage(index, conversations, count) {
  const chat = { ...message(Math.floor(index / 2), conversations), old: index < count - UNREAD };
  const time = Date.UTC(2024, 0, 1) + index * 60_000;
  Object.assign(chat, { sentAt: time, arrivedAt: time, place: { at: time, seq: index } });
  if (index % 2 === 1) return chat;
  const occupant = `${ROOM}/person${zipf(30)}`;
  const isRoot = index % THREAD_LIFE === 0;
  const isReply = index % 10 === 2;
  if (isRoot) root = chat.ids.stanzaId;
  return {
    ...chat,
    conversation: ROOM,
    from: occupant,
    direction: 'in',
    type: 'groupchat',
    inRoom: { occupant, author: `id ${occupant}`, mentionsMe: index % 40 === 4 },
    details: isReply ? { thread: root, reply: { target: root } } : undefined,
    body: isRoot ? `thread${index / THREAD_LIFE} ${chat.body}` : chat.body,
  };
}
