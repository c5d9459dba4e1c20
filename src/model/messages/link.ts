/** A link to one message, which works for everyone in its conversation. docs/scripting.md has the format. */

/** An id that the message has on the wire, and its time. */
export interface MessageReference {
  id: string;
  sentAt: number;
}

export interface MessageLink extends MessageReference {
  /** The room, or one of the two people. */
  address: string;
  /** The other of the two. A link into a room does not reveal who made it. */
  account?: string;
}

/** The editor decodes a link's query before Natter can split it, so a value is written in characters that stay. */
const encode = (text: string): string => Buffer.from(text).toString('base64url');
const decode = (text: string): string => Buffer.from(text, 'base64url').toString();

export function writeMessageLink(scheme: string, link: MessageLink): string {
  const { address, account, id, sentAt } = link;
  // The time is last, since a trailing `_` or `-` could be taken for punctuation.
  const query = [account && `with=${encode(account)}`, `id=${encode(id)}`, `at=${sentAt}`];
  const path = encodeURIComponent(address)
    .replace(/['()*]/g, (one) => `%${one.charCodeAt(0).toString(16)}`)
    .replace('%40', '@');
  return `${scheme}://natter.natter/message/${path}?${query.filter(Boolean).join('&')}`;
}

/** Takes a link's path and query, both decoded. */
export function readMessageLink(path: string, query: string): MessageLink | undefined {
  const address = /^\/message\/(.+)$/s.exec(path)?.[1];
  const fields = new URLSearchParams(query);
  const [id, account] = [fields.get('id'), fields.get('with')];
  if (!address || !id) return undefined;
  const sentAt = Number(fields.get('at')) || 0;
  return { address, id: decode(id), sentAt, ...(account && { account: decode(account) }) };
}
