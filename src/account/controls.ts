import { decryptsAny } from '../features/encryption/vault';
import type { AccountEvent, Privacy } from '../model/account';
import { t } from '../model/l10n';
import { NatterError } from '../model/problem';
import type { LoginSettings } from '../model/sign-in/connection';
import { keyFromFile, removeKeyCopy } from './encryption/key-file';
import { resourceFor } from './folder';
import { clearHistory } from './history/history';
import type { Parts } from './parts';

export type Controls = ReturnType<typeof controlsOf>;

/** What only the owner of an account may do: unlock, connect and close it. */
export function controlsOf(parts: Parts, folder: string) {
  const { archive, connection, serverMemory, inbox, features, privacy, events } = parts;
  const closed = new NatterError('closed', t('The account is closed.'));
  const syncWaiters = new Set<(error: Error) => void>();
  let closing: Promise<void> | undefined;

  /** Waits for a connection too, and starts again if the connection is lost meanwhile. */
  async function syncAll(): Promise<void> {
    await features.sync.synced();
    await Promise.all(features.rooms.all().map((room) => room.synced())).catch((error: unknown) => {
      if (connection.isUp) throw error;
      return syncAll();
    });
  }

  async function shutDown(): Promise<void> {
    for (const reject of syncWaiters) reject(closed);
    features.transfers.cancelAll();
    // `flush` writes its stanzas at once. Their answers are not worth waiting for.
    void features.readMarkers.flush();
    await connection.disconnect();
    await inbox.stored().catch(() => undefined);
    await archive.call('sweepAvatars').catch(() => undefined);
    await archive.close();
  }

  return {
    subscribe: (listener: (event: AccountEvent) => void): (() => void) =>
      events.on('event', (event) => listener(event)).dispose,

    /** Unlocks the encryption keys, before connecting. Without `given`, uses the folder's key file. */
    async unlock(given?: Uint8Array): Promise<void> {
      const rows = await archive.call('secrets');
      if (given) removeKeyCopy(folder, given);
      const key = given ?? keyFromFile(folder, (one) => decryptsAny(one, rows), parts.tell);
      return features.encryption.unlock(key, rows, resourceFor(folder));
    },
    /** Whether `key` fails to unlock the stored encryption keys, so that using it would make a new device. */
    async needsOtherKey(key: Uint8Array | undefined): Promise<boolean> {
      const rows = await archive.call('secrets');
      const { ownDeviceId } = await archive.call('memory');
      return ownDeviceId !== undefined && rows.length > 0 && !(key && decryptsAny(key, rows));
    },
    /** Unpublishes this device, before its keys are deleted. False if the server could not be updated. */
    withdrawDevice: (): Promise<boolean> => features.encryption.withdrawDevice(),

    /** With `keepTrying`, a temporary failure still rejects, but is retried afterwards. */
    async connect(settings: LoginSettings, keepTrying?: boolean): Promise<void> {
      if (closing) throw closed;
      await connection.connect(settings, keepTrying);
    },
    changePassword: (password: string): Promise<void> => connection.changePassword(password),
    /** Allows sending the password itself (PLAIN), until the server next uses SCRAM. */
    allowPlain: (): Promise<void> =>
      serverMemory.learn({ hasUsedScram: false, binding: undefined }),
    /** Lets the next sign-in have a weaker channel binding than the last, or none. */
    allowUnbound: (): Promise<void> => serverMemory.learn({ binding: undefined }),
    /** Deletes the sign-in token and, if the server is reachable, revokes it there. */
    dropToken: (): Promise<void> => connection.dropToken(),
    disconnect: (): Promise<void> => connection.disconnect(),
    close: (): Promise<void> => (closing ??= shutDown()),

    /** Resolves when everything in the server's archive is stored. */
    synced: (): Promise<void> =>
      new Promise((done, reject) => {
        if (closing) throw closed;
        syncWaiters.add(reject);
        void syncAll()
          .then(() => done(), reject)
          .finally(() => syncWaiters.delete(reject));
      }),
    /** Clears the history of each conversation that has something waiting to be sent. */
    async clearUnsent(): Promise<void> {
      const waiting = (await archive.call('outbox')).map(({ conversation }) => conversation);
      for (const address of new Set(waiting)) await clearHistory(parts, address);
    },

    setPrivacy: (wanted: Privacy): Promise<void> =>
      Promise.resolve(void Object.assign(privacy, wanted)),
    /** Sets the words that count as mentions from now on. */
    setKeywords(wanted: string[]): Promise<void> {
      const words = wanted.map((word) => word.trim()).filter((word) => word !== '');
      parts.keywords.splice(0, Infinity, ...new Set(words));
      return Promise.resolve();
    },
    /** While the user is idle, they show as away, and the server may delay stanzas that are not urgent. */
    setIdle(isIdle: boolean): Promise<void> {
      features.clientState.setIdle(isIdle);
      features.presence.setIdle(isIdle);
      return Promise.resolve();
    },
  };
}
