/** XEP-0084 User Avatar, version 1.1, and the vCard's picture for a contact who publishes none. */
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { unlessRefused } from '../../connection/refusal';
import { instanceOf } from '../../handlers/guards';
import { PICTURE_TYPES, pictureType } from '../../model/files/picture';
import { LIMITS } from '../../model/limits';
import { isOneOf } from '../../stanza/one-of';
import { Presence } from '../../stanza/presence';
import { ROOM_USER_NS } from '../../stanza/room-user-message';
import { xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import { maybe, operation } from '../operation';
import type { PersonalEvents } from './personal-events';
import type { Profiles } from './profiles';
import type { Roster } from './roster';
import { announcedPhoto, fetchPhoto } from './vcard-photo';

const DATA_NS = 'urn:xmpp:avatar:data';
const METADATA_NS = 'urn:xmpp:avatar:metadata';

/** A large roster's first login should not ask for every picture at once. */
const AT_ONCE = 4;

function sha1(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('hex');
}

export function avatars(
  context: FeatureContext,
  events: PersonalEvents,
  profiles: Profiles,
  roster: Roster,
) {
  const { connection, pictures, log } = context;
  /** The hash that each person announced last, while it is being fetched. */
  const wanted = new Map<string, string>();
  /** For each person, the last hash whose picture was missing or invalid. It is not requested again. */
  const refused = new Map<string, string>();
  /** People whose avatar node names a picture. Their vCard is ignored. */
  const publishing = new Set<string>();
  /** The hash in each contact's latest presence. */
  const inVcard = new Map<string, string>();
  /** The hash in the latest presence of each online device. */
  const deviceHashes = new Map<string, string>();
  const lanes: Promise<unknown>[] = [];
  let turn = 0;

  async function fetchData(address: string, id: string): Promise<Buffer> {
    const data = await unlessRefused(events.fetch(address, DATA_NS, id));
    return Buffer.from(data?.getText() ?? '', 'base64');
  }

  /** True if the picture is on disk afterwards. */
  async function obtain(address: string, id: string): Promise<boolean> {
    const hash = id.toLowerCase();
    const isPublished = publishing.has(address);
    if (await pictures.has(hash)) return true;
    if (refused.get(address) === `${isPublished} ${hash}`) return false;
    const bytes = await (isPublished ? fetchData(address, id) : fetchPhoto(context, address));
    if (bytes.length > LIMITS.avatarBytes || sha1(bytes) !== hash || !pictureType(bytes)) {
      log.warn(
        `The avatar of ${JSON.stringify(address)} is missing, too large or not what it claims.`,
      );
      refused.set(address, `${isPublished} ${hash}`);
      // Their avatar node may have named the same picture meanwhile.
      return !isPublished && publishing.has(address) && obtain(address, id);
    }
    await pictures.save(bytes);
    return true;
  }

  /** A picture that was only replaced stays until the account closes, in case it comes back. */
  async function withdraw(address: string): Promise<void> {
    wanted.delete(address);
    if (profiles.all.get(address)?.avatar === undefined) return;
    await profiles.update(address, { avatar: undefined });
    // A picture that is being fetched is on disk a moment before its profile is.
    await Promise.allSettled(lanes);
    await pictures.sweep();
  }

  async function show(address: string, id: string | undefined): Promise<void> {
    if (!id) return withdraw(address);
    if (wanted.get(address) === id) return;
    wanted.set(address, id);

    const follow = async (): Promise<void> => {
      try {
        const found = wanted.get(address) === id && (await obtain(address, id));
        // A device may keep announcing a picture that the vCard no longer has.
        if (wanted.get(address) !== id || !(found || publishing.has(address))) return;
        await profiles.update(address, { avatar: found ? id.toLowerCase() : undefined });
      } finally {
        if (wanted.get(address) === id) wanted.delete(address);
      }
    };
    const lane = turn++ % AT_ONCE;
    await (lanes[lane] = (lanes[lane] ?? Promise.resolve()).then(follow, follow));
  }

  function followNode(address: string, metadata: Element | undefined): Promise<void> {
    const id = metadata && chooseImage(metadata);
    if (id !== undefined) publishing.add(address);
    // A presence from before they withdrew their picture may still name it.
    else if (publishing.delete(address) || metadata?.getChildElements().length === 0)
      inVcard.delete(address);
    return show(address, id ?? inVcard.get(address));
  }
  events.watch(METADATA_NS, followNode);

  /** A picture from an earlier run may be from the avatar node, whose event has not arrived yet. */
  async function checkNode(address: string): Promise<void> {
    const metadata = await events.fetch(address, METADATA_NS).catch((error: unknown) => {
      if (!connection.isUp) throw error;
    });
    if (metadata && chooseImage(metadata)) await followNode(address, metadata);
  }

  connection.stanzas.before([instanceOf(Presence)], async (presence) => {
    const { from, type } = presence;
    const [device, address] = [from?.toString() ?? '', from?.bare.toString() ?? ''];
    if (type === 'unavailable') deviceHashes.delete(device);
    const hash = type === 'available' ? announcedPhoto(presence) : undefined;
    // A stranger must not be able to use storage, and a room's presences belong to its occupants.
    const isWanted = roster.items.has(address) || connection.jid.equals(address);
    if (hash === undefined || !isWanted || presence.child('x', ROOM_USER_NS)) return;
    // Devices may disagree, and each repeats its hash with every change of status.
    if (deviceHashes.get(device) === hash) return;
    deviceHashes.set(device, hash);
    const isFirst = !inVcard.has(address);
    inVcard.set(address, hash);
    const shown = profiles.all.get(address)?.avatar;
    if (isFirst && shown && shown !== hash && !publishing.has(address)) await checkNode(address);
    if (!publishing.has(address) && inVcard.get(address) === hash) await show(address, hash);
  });

  context.onLogout(() => {
    refused.clear();
    inVcard.clear();
    deviceHashes.clear();
  });

  return {
    /** Publishes the user's avatar, from the bytes of a picture file. Without any, withdraws it. */
    setAvatar: operation(
      { takes: [['picture', maybe(v.instance(Uint8Array))]], mayRepeat: true },
      async (picture?: Uint8Array) => {
        const own = connection.jid.toString();
        if (!picture) {
          await events.publish(METADATA_NS, 'current', xml('metadata', { xmlns: METADATA_NS }));
          return withdraw(own);
        }
        const { bytes, ...info } = (await import('./avatar-picture')).toAvatar(
          Buffer.from(picture),
        );
        const id = sha1(bytes);
        await events.publish(
          DATA_NS,
          id,
          xml('data', { xmlns: DATA_NS }, bytes.toString('base64')),
        );
        await pictures.save(bytes);
        const attrs = { id, bytes: String(bytes.length), type: info.type };
        await events.publish(
          METADATA_NS,
          id,
          xml('metadata', { xmlns: METADATA_NS }, xml('info', attrs)),
        );
        await profiles.update(own, { avatar: id });
      },
    ),
  };
}

/** Skips an image with a URL, since fetching it would reveal to its host who is looking. */
function chooseImage(metadata: Element): string | undefined {
  return metadata
    .getChildren('info', METADATA_NS)
    .find(
      ({ attrs: { url, type, id = '', bytes } }) =>
        url === undefined &&
        isOneOf(PICTURE_TYPES, type) &&
        /^[\da-f]{40}$/i.test(id) &&
        !(Number(bytes) > LIMITS.avatarBytes),
    )?.attrs.id;
}
