import { randomUUID } from 'node:crypto';
import type { AccountEvent, AccountHandle } from '../model/account';
import type { AccountMethod } from './messages';

/** Whether a call may be made again when it is unknown if the owner carried it out. */
const MAY_REPEAT: Record<AccountMethod, boolean> = {
  overview: true,
  send: true,
  correct: true,
  retry: true,
  cancel: false,
  answerForm: false,
  setChatState: true,
  versions: true,
  history: true,
  search: true,
  setEncryption: true,
  devices: true,
  decideTrust: true,
  removeDevice: true,
  resetEncryption: true,
  sendWithout: true,
  backUp: true,
  restoreBackup: true,
  cancelBackup: true,
  discussing: true,
  skipUnread: true,
  firstUnread: true,
  markRead: true,
  clearHistory: false,
  draft: true,
  saveDraft: true,
  conversationWith: true,
  addContact: true,
  editContact: true,
  removeContact: false,
  lookUp: true,
  avatar: true,
  setStatus: true,
  setNickname: true,
  setAvatar: true,
  answerRequest: true,
  react: true,
  retract: true,
  eraseHidden: true,
  message: true,
  quoted: true,
  block: true,
  unblock: true,
  profileCard: true,
  checkUpload: true,
  sendFile: false,
  saveFile: false,
  retryTransfer: true,
  cancelTransfer: true,
  picture: true,
  setNotify: true,
  listCommands: true,
  runCommand: false,
  joinRoom: true,
  createRoom: false,
  leaveRoom: true,
  listRooms: true,
  invite: false,
  invitation: true,
  answerInvitation: true,
  setSubject: true,
  requestVoice: true,
  moderate: false,
  affiliated: true,
  roomSettings: true,
  configureRoom: true,
  destroyRoom: false,
};

export interface SharedAccount {
  /** It stays the same, whichever window owns the account. */
  handle: AccountHandle;
  emit(event: AccountEvent): void;
}

export function shareAccount(
  call: (method: AccountMethod, args: unknown[], mayRepeat: boolean) => Promise<unknown>,
): SharedAccount {
  const listeners = new Set<(event: AccountEvent) => void>();
  const methods = Object.fromEntries(
    Object.entries(MAY_REPEAT).map(([method, mayRepeat]) => [
      method,
      (...args: unknown[]) => call(method as AccountMethod, args, mayRepeat),
    ]),
  ) as Pick<AccountHandle, AccountMethod>;

  return {
    handle: {
      ...methods,
      send: (to, body, options) => methods.send(to, body, { wireId: randomUUID(), ...options }),
      correct: (id, body, wireId = randomUUID()) => methods.correct(id, body, wireId),
      subscribe(listener) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    },
    emit(event) {
      for (const listener of [...listeners]) listener(event);
    },
  };
}
