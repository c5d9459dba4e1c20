/** This device's keys: making them, keeping them fresh, and keeping them published. */
import { unlessRefused } from '../connection/refusal';
import { remember } from '../model/change';
import { t } from '../model/l10n';
import { describeFault } from '../model/log';
import { NatterError, toProblem } from '../model/problem';
import { Turns } from '../model/turns';
import { bundleOf, newKeys, PRE_KEYS, renewed, withoutUsed, type OwnKeys } from '../omemo/own-keys';
import { newPair, type KeyPair } from '../omemo/primitives';
import { VERSIONS } from '../omemo/versions';
import type { DeviceLists } from './device-lists';
import type { FeatureContext } from './feature';
import { bundleNode, listNode, writeBundle, writeList } from './omemo-xml';
import type { PersonalEvents } from './personal-events';
import { inSlices } from './slices';
import type { Vault } from './vault';

export interface OwnDevice {
  /** Resolves once they are published in this login. */
  keys(): Promise<OwnKeys>;
  /** Puts this device back on the lists, if another has dropped it. */
  checkLists(): void;
  /** Replaces used prekeys and an old signed one. Only once nothing is left to catch up are the used ones deleted. */
  renew(hasCaughtUp: boolean): void;
  remove(id: number): Promise<void>;
}

export function ownDevice(
  context: FeatureContext,
  { vault, lists, events }: { vault: Vault; lists: DeviceLists; events: PersonalEvents },
): OwnDevice {
  const { connection, log } = context;
  const address = connection.jid.toString();
  const turns = new Turns();
  let { ownDeviceId } = context.stored.memory;
  let publishing: Promise<void> | undefined;
  /** The `lastId` of the keys that the server has. */
  let published: number | undefined;
  let isTooLarge = false;
  context.onLogout(() => (publishing = published = undefined));

  const failed = (error: unknown): void =>
    log.info(describeFault('Publishing encryption keys', error));

  async function editLists(
    own: number | undefined,
    without?: number,
    mayHaveLostBundles = false,
  ): Promise<void> {
    for (const version of VERSIONS) {
      // Before the list, on which a device that is still running will publish it again.
      if (without !== undefined)
        await unlessRefused(events.withdraw(...bundleNode(version, without)));
      const list = await lists.read(address, version);
      const isLacking = own !== undefined && !list.has(own);
      if (isLacking) list.set(own, { id: String(own) });
      if (isLacking && mayHaveLostBundles) await publishBundles(true);
      if (list.delete(without ?? 0) || isLacking)
        await events.publish(listNode(version), 'current', writeList(version, list));
    }
    lists.doubt(address);
  }

  async function publishBundles(isAnew = false): Promise<void> {
    const keys = vault.get('own');
    if (!keys || (keys.lastId === published && !isAnew)) return;
    await context.allStored();
    for (const version of VERSIONS) {
      const [node, item] = bundleNode(version, keys.device);
      const bundle = writeBundle(version, bundleOf(version, keys));
      await events
        .publish(node, item ?? 'current', bundle, item !== undefined)
        .catch((error: unknown) => {
          // A server with a limit that it does not state would end every login for this.
          isTooLarge = toProblem(error).code === 'policy';
          throw error;
        });
    }
    published = keys.lastId;
  }

  async function publish(): Promise<void> {
    if (!vault.isOpen) throw new NatterError('closed', t('The encryption keys are still locked.'));
    if (isTooLarge)
      throw new NatterError(
        'policy',
        t('{0} does not take encryption keys: they are too large for it.', connection.jid.domain),
      );
    let keys = vault.get('own');
    if (!keys) {
      const taken = (await lists.devicesOf(address)).flat().map(({ id }) => id);
      const pairs: KeyPair[] = [];
      await inSlices(Array(PRE_KEYS), () => pairs.push(newPair()));
      vault.set('own', (keys = newKeys(Date.now(), taken, pairs)));
      if (ownDeviceId !== undefined) {
        context.tell(
          t(
            'The key that protects the encryption keys of {0} is lost, so Natter is now a new device. Your history is intact. Fingerprints must be compared again, both ways.',
            address,
          ),
        );
      }
    }
    await publishBundles();
    const former = ownDeviceId === keys.device ? undefined : ownDeviceId;
    await editLists(keys.device, former);
    if (ownDeviceId !== keys.device)
      await context.commit([remember('ownDeviceId', (ownDeviceId = keys.device))]);
  }

  return {
    async keys() {
      const mine = (publishing ??= turns.take(publish));
      try {
        await mine;
      } catch (error) {
        if (publishing === mine) publishing = undefined;
        throw error;
      }
      return vault.get('own') as OwnKeys;
    },

    checkLists() {
      if (publishing)
        turns.take(() => editLists(vault.get('own')?.device, undefined, true)).catch(failed);
    },

    renew(hasCaughtUp) {
      const keys = vault.get('own');
      if (!keys) return;
      const next = renewed(hasCaughtUp ? withoutUsed(keys) : keys, Date.now());
      vault.set('own', next);
      if (next !== keys) context.allStored().catch(failed);
      if (published !== undefined && next.lastId !== published)
        turns.take(() => publishBundles()).catch(failed);
    },

    async remove(id) {
      const { device } = await this.keys();
      if (id === device) throw new NatterError('bad-input', t('That is this device.'));
      await turns.take(() => editLists(device, id));
    },
  };
}
