/** What the user can see and decide about devices: their own, and those of a conversation. */
import * as v from 'valibot';
import { DECISIONS, type Decision } from '../../model/encryption/encryption';
import type { FeatureContext } from '../feature';
import { maybeText, operation, text } from '../operation';
import { reportDevices } from './device-report';
import type { Encrypting } from './encrypting';
import type { OwnDevice } from './own-device';
import type { Recipients, RecipientsParts } from './recipients';

/** These operations may unblock a waiting message, so they call `retryWaiting`. */
export function deviceOperations(
  context: FeatureContext,
  parts: RecipientsParts & { device: OwnDevice; recipients: Recipients; encrypting: Encrypting },
  retryWaiting: () => void,
) {
  const { connection, conversationWith } = context;
  const { vault, trust, lists, device, recipients, encrypting } = parts;
  const own = connection.jid.toString();
  const storeAndRetry = (): Promise<void> => context.allStored().then(retryWaiting);

  return {
    /** This device's fingerprint, and those of the user's other devices and of everyone in the conversation. */
    devices: operation(
      { takes: [maybeText('address')], mayRepeat: true, needsKeys: true },
      async (address?: string) => {
        const conversation = address === undefined ? undefined : await conversationWith(address);
        const keys = connection.isUp
          ? await device.keys()
          : (vault.get('own') ?? (await device.keys()));
        const others = conversation === undefined ? [] : await recipients.othersIn(conversation);
        const report = await reportDevices(parts, recipients, keys, [...others, own]);
        await storeAndRetry();
        return report;
      },
    ),

    /** Sets how far the device with this fingerprint is trusted. */
    decideTrust: operation(
      {
        takes: [text('address'), text('fingerprint'), ['decision', v.picklist(DECISIONS)]],
        mayRepeat: true,
        needsKeys: true,
      },
      async (address: string, fingerprint: string, decision: Decision) => {
        trust.decide(
          await conversationWith(address),
          fingerprint.replace(/\s/g, '').toLowerCase(),
          decision,
        );
        await storeAndRetry();
      },
    ),

    /** Removes one of the user's other devices from their published device lists. */
    removeDevice: operation({ takes: [['id', v.number()]], mayRepeat: true }, (id: number) =>
      device.remove(id).then(retryWaiting),
    ),

    /** Lets an encrypted room's messages be sent without these members, for as long as they have no device. */
    sendWithout: operation(
      { takes: [text('room'), ['addresses', v.array(v.string())]], mayRepeat: true },
      async (room: string, addresses: string[]) => {
        await recipients.sendWithout(
          await conversationWith(room),
          await Promise.all(addresses.map(conversationWith)),
        );
        retryWaiting();
      },
    ),

    /** Starts new sessions with every device in the conversation. */
    resetEncryption: operation(
      { takes: [text('address')], mayRepeat: true },
      async (address: string) => {
        const conversation = await conversationWith(address);
        const keys = await device.keys();
        vault.delete(`nicks ${conversation}`);
        for (const person of [...(await recipients.othersIn(conversation)), own]) {
          vault.set(`keyring ${person}`, { ...trust.keyring(person), resetAt: Date.now() });
          lists.invalidate(person);
          const devices = (await lists.devicesOf(person)).flat();
          const here = person === own ? [keys.device, ...device.formerIds()] : [];
          const known = devices.filter(({ id }) => !here.includes(id));
          await Promise.all(known.map((peer) => encrypting.sendKeysOnly(peer)));
        }
        await storeAndRetry();
      },
    ),
  };
}
