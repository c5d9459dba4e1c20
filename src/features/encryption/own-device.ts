/** Generates, renews and publishes this device's keys. */
import { unlessRefused } from '../../connection/refusal';
import { t } from '../../model/l10n';
import { describeFault } from '../../model/log';
import { badInput, NatterError, toProblem } from '../../model/problem';
import { remember } from '../../model/storage/memory';
import { TaskQueue } from '../../model/task-queue';
import {
  bundleOf,
  newKeys,
  PRE_KEYS,
  renewed,
  withoutUsed,
  type OwnKeys,
} from '../../omemo/own-keys';
import { newPair, type KeyPair } from '../../omemo/primitives';
import { VERSIONS } from '../../omemo/versions';
import type { FeatureContext } from '../feature';
import type { PersonalEvents } from '../people/personal-events';
import { forEachYielding } from '../yielding';
import type { DeviceLists } from './device-lists';
import { bundleNode, listNode, writeBundle, writeList } from './omemo-xml';
import type { Vault } from './vault';

export interface OwnDevice {
  /** Resolves once the keys are published in this login. */
  keys(): Promise<OwnKeys>;
  /** Puts this device back on the device lists, if another device has dropped it. */
  checkLists(): void;
  /** Replaces used prekeys and an old signed prekey. Used prekeys are deleted only if `hasCaughtUp`. */
  renew(hasCaughtUp: boolean): void;
  remove(id: number): Promise<void>;
  /** The ids that this device had under a vault key that is now missing. */
  formerIds(): number[];
  /** Removes this device from the lists, and keeps it off. False if the server could not be updated. */
  withdraw(): Promise<boolean>;
}

/** How long a device whose vault key is missing stays published, so that it misses nothing if the key returns. */
const FORMER_DEVICE_MS = 30 * 24 * 60 * 60 * 1000;

export function ownDevice(
  context: FeatureContext,
  { vault, lists, events }: { vault: Vault; lists: DeviceLists; events: PersonalEvents },
): OwnDevice {
  const { connection, log } = context;
  const address = connection.jid.toString();
  const tasks = new TaskQueue();
  let { ownDeviceId, formerDevices = [] } = context.stored.memory;
  let isWithdrawn = false;
  let publishing: Promise<void> | undefined;
  /** The `lastId` of the keys that the server has. */
  let published: number | undefined;
  let isTooLarge = false;
  context.onLogout(() => (publishing = published = undefined));

  const failed = (error: unknown): void =>
    log.info(describeFault('Publishing encryption keys', error));

  async function editLists(
    own: number | undefined,
    without: number[] = [],
    mayHaveLostBundles = false,
  ): Promise<void> {
    for (const version of VERSIONS) {
      // Bundles are removed first: a device that is still running republishes when it sees the new list.
      for (const id of without) await unlessRefused(events.withdraw(...bundleNode(version, id)));
      const list = await lists.read(address, version);
      const isLacking = own !== undefined && !list.has(own);
      if (isLacking) list.set(own, { id: String(own) });
      if (isLacking && mayHaveLostBundles) await publishBundles(true);
      if (without.filter((id) => list.delete(id)).length > 0 || isLacking)
        await events.publish(listNode(version), 'current', writeList(version, list));
    }
    lists.invalidate(address);
  }

  async function publishBundles(force = false): Promise<void> {
    const keys = vault.get('own');
    if (!keys || isWithdrawn || (keys.lastId === published && !force)) return;
    await context.allStored();
    for (const version of VERSIONS) {
      const [node, item] = bundleNode(version, keys.device);
      const bundle = writeBundle(version, bundleOf(version, keys));
      await events
        .publish(node, item ?? 'current', bundle, item !== undefined)
        .catch((error: unknown) => {
          // A server with an unstated size limit would end every login if this were retried.
          isTooLarge = toProblem(error).code === 'policy';
          throw error;
        });
    }
    published = keys.lastId;
  }

  async function publish(): Promise<void> {
    if (!vault.isOpen) throw new NatterError('closed', t('The encryption keys are still locked.'));
    if (isWithdrawn) throw new NatterError('closed', t('The account is closed.'));
    if (isTooLarge)
      throw new NatterError(
        'policy',
        t('{0} does not take encryption keys: they are too large for it.', connection.jid.domain),
      );
    let keys = vault.get('own');
    if (!keys) {
      const taken = (await lists.devicesOf(address)).flat().map(({ id }) => id);
      const pairs: KeyPair[] = [];
      await forEachYielding(Array(PRE_KEYS), () => pairs.push(newPair()));
      vault.set('own', (keys = newKeys(Date.now(), taken, pairs)));
      if (ownDeviceId !== undefined) {
        context.tell(
          t(
            'The encryption keys of {0}, or the key that protects them, cannot be found, so Natter is now a new device. Your history is intact. Unless they come back, fingerprints must be compared again, both ways.',
            address,
          ),
        );
      }
    }
    await publishBundles();
    const { device } = keys;
    const kept = formerToKeep(device);
    const dropped = formerIds().filter((id) => !kept.some((one) => one.id === id));
    await editLists(device, dropped);
    if (ownDeviceId === device && dropped.length === 0) return;
    [ownDeviceId, formerDevices] = [device, kept];
    await context.commit([remember('ownDeviceId', device), remember('formerDevices', kept)]);
  }

  /** When a former device's keys are back, the devices that replaced it are dropped. */
  function formerToKeep(device: number): typeof formerDevices {
    const back = formerDevices.findIndex(({ id }) => id === device);
    const now = Date.now();
    const isKeyLost = ownDeviceId !== undefined && ownDeviceId !== device && vault.hasOtherRows;
    const all =
      back >= 0
        ? formerDevices.slice(0, back)
        : [...formerDevices, ...(isKeyLost ? [{ id: ownDeviceId as number, since: now }] : [])];
    // A new vault key at every start would grow the list for ever, so only the first and last are kept.
    return all
      .filter(({ since }) => now - since < FORMER_DEVICE_MS)
      .filter((_, at, { length }) => at === 0 || at === length - 1);
  }

  function formerIds(): number[] {
    const ids = [...formerDevices.map(({ id }) => id), ownDeviceId ?? []].flat();
    return [...new Set(ids)].filter((id) => id !== vault.get('own')?.device);
  }

  return {
    formerIds,

    async withdraw() {
      isWithdrawn = true;
      try {
        await tasks.run(async () => {
          const ids = [vault.get('own')?.device ?? [], formerIds()].flat();
          if (ids.length > 0) await editLists(undefined, ids);
        });
        return true;
      } catch (error) {
        failed(error);
        return false;
      }
    },

    async keys() {
      const mine = (publishing ??= tasks.run(publish));
      try {
        await mine;
      } catch (error) {
        if (publishing === mine) publishing = undefined;
        throw error;
      }
      return vault.get('own') as OwnKeys;
    },

    checkLists() {
      if (publishing && !isWithdrawn)
        tasks.run(() => editLists(vault.get('own')?.device, [], true)).catch(failed);
    },

    renew(hasCaughtUp) {
      const keys = vault.get('own');
      if (!keys) return;
      const next = renewed(hasCaughtUp ? withoutUsed(keys) : keys, Date.now());
      vault.set('own', next);
      if (next !== keys) context.allStored().catch(failed);
      if (published !== undefined && next.lastId !== published)
        tasks.run(() => publishBundles()).catch(failed);
    },

    async remove(id) {
      const { device } = await this.keys();
      if (id === device) throw badInput(t('That is this device.'));
      await tasks.run(() => editLists(device, [id]));
    },
  };
}
