/** Pieces of stanzas, as other clients write them. */
const STANZAS = 'urn:ietf:params:xml:ns:xmpp-stanzas';

export const stanzaError = (condition, text = '', type = 'cancel') =>
  `<error type="${type}"><${condition} xmlns="${STANZAS}"/>${text && `<text xmlns="${STANZAS}">${text}</text>`}</error>`;

export const originId = (id) => `<origin-id xmlns="urn:xmpp:sid:0" id="${id}"/>`;

export const replaces = (id) => `<replace xmlns="urn:xmpp:message-correct:0" id="${id}"/>`;

export const retracts = (id) => `<retract xmlns="urn:xmpp:message-retract:1" id="${id}"/>`;

export const reacts = (id, ...emojis) =>
  `<reactions xmlns="urn:xmpp:reactions:0" id="${id}">${emojis.map((one) => `<reaction>${one}</reaction>`).join('')}</reactions>`;

export const bounce = (from, id, error = stanzaError('policy-violation', 'Not today')) =>
  `<message type="error" from="${from}" ${id ? `id="${id}"` : ''}>${error}</message>`;

export const delayedTo = (time) =>
  `<delay xmlns="urn:xmpp:delay" stamp="${new Date(time).toISOString().replace(/\.\d+/, '')}"/>`;

export const stanzaId = (by, id) => `<stanza-id xmlns="urn:xmpp:sid:0" by="${by}" id="${id}"/>`;

/** The id that this archive gave a stanza. */
export const stanzaIdIn = (xml, by) =>
  /\bid="(.*?)"/.exec(xml.match(/<stanza-id .*?>/g).find((tag) => tag.includes(`by="${by}"`)))[1];
