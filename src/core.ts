/** The library: what `require('natter')` gives. */
export {
  openAccount,
  type Account,
  type AccountEvents,
  type AccountOptions,
} from './account/library/account';
export { restoreBackup, type RestoreOptions } from './account/library/restore-backup';
export type { AccountMessage, NatterApi } from './api/types';
export {
  Dispatcher,
  HALT,
  PASS,
  type Handler,
  type HandlerOptions,
  type Registration,
} from './handlers/dispatcher';
export { call, finder, instanceOf, type Guard } from './handlers/guards';
export type { BackupSummary, BackupWatch, RestoreSummary } from './model/backup/backup';
export type { ChatMessage, Conversation } from './model/messages/chat';
export type { TokenStore } from './model/sign-in/connection';
export type { Contact, OwnStatus } from './model/people/contact';
export type { Moderation, Occupant, Room } from './model/rooms/room';
export type { DeviceReport } from './model/encryption/encryption';
export { fieldValue, findField, type Form, type FormField } from './model/forms/form';
export { NatterError } from './model/problem';
export { child } from './stanza/xml/child';
export { xml, type Element } from './stanza/xml/element';
export { Jid, JidError } from './stanza/addresses/jid';
export { Message, PubSubEvent, RoomUserMessage } from './stanza/message';
export { XmlError } from './stanza/xml/parse-xml';
export { StanzaError } from './stanza/stanza-error';
export { xpath } from './stanza/xml/xpath';
