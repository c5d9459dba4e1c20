import { onTestFinished } from 'vitest';
import { SILENT } from '../../src/model/log';
import { Directories } from '../../src/view/directories';
import { describeAll } from '../../src/view/sign-in/status';
import { ThisWindow } from '../../src/windows/this-window';
import { tempFolder } from './folders';
import { eventually } from './waiting';

/** One computer: a keychain, a storage folder, and as many windows as the test opens. */
export function computerWith(settings) {
  const storageDir = tempFolder();
  const secrets = new Map();
  const keychain = {
    get: async (key) => secrets.get(key),
    store: async (key, value) => void secrets.set(key, value),
    delete: async (key) => void secrets.delete(key),
  };
  async function openWindow(options = {}) {
    const directories = new Directories(SILENT);
    const told = [];
    const window = new ThisWindow({
      storageDir,
      build: { version: '1.0.0', id: 'one' },
      keychain,
      settings: () => settings,
      privacy: () => ({ sendReceipts: true, sendTyping: true }),
      idleAfterMs: () => 0,
      log: SILENT,
      tell: (message) => message.includes('no message archive') || told.push(message),
      onChange: (state) => directories.follow(state),
      ...options,
    });
    onTestFinished(() => window.dispose());
    await directories.settled;
    return Object.assign(window, {
      directories,
      told,
      first: () => directories.all[0],
      status: () => describeAll(directories),
      shows: (word) => eventually(() => describeAll(directories)?.word).toBe(word),
    });
  }
  return { storageDir, secrets, keychain, openWindow };
}
