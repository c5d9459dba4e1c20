/** The library: what `require('natter')` gives. */
export { openAccount, type Account, type AccountOptions } from './account/account';
export { restoreBackup, type RestoreOptions } from './account/restore-backup';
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
export type { BackupSummary, BackupWatch, RestoreSummary } from './model/backup';
export type { ChatMessage, Conversation } from './model/chat';
export type { TokenStore } from './model/connection';
export type { Contact } from './model/contact';
export type { DeviceReport } from './model/encryption';
export { fieldValue, findField, type Form, type FormField } from './model/form';
export { NatterError } from './model/problem';
export { child } from './stanza/child';
export { xml, type Element } from './stanza/element';
export { Jid, JidError } from './stanza/jid';
export { Message, PubSubEvent, RoomUserMessage } from './stanza/message';
export { XmlError } from './stanza/parse-xml';
export { StanzaError } from './stanza/stanza-error';
export { xpath } from './stanza/xpath';
