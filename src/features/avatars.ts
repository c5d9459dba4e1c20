/** XEP-0084 User Avatar, version 1.1. */
import { createHash } from 'node:crypto';
import { LIMITS } from '../model/limits';
import { pictureType, PICTURE_TYPES } from '../model/picture';
import { xml, type Element } from '../stanza/element';
import { isOneOf } from '../stanza/one-of';
import type { FeatureContext } from './feature';
import type { PersonalEvents } from './personal-events';
import type { Profiles } from './profiles';
import { unlessRefused } from '../connection/refusal';

const DATA_NS = 'urn:xmpp:avatar:data';
const METADATA_NS = 'urn:xmpp:avatar:metadata';

/** A large roster's first login should not ask for every picture at once. */
const AT_ONCE = 4;

export interface Avatars {
  /** Takes a picture file's bytes; without any, withdraws the avatar. */
  publish(file?: Uint8Array): Promise<void>;
}

function sha1(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('hex');
}

export function avatars(
  context: FeatureContext,
  events: PersonalEvents,
  profiles: Profiles,
): Avatars {
  const { connection, pictures, log } = context;
  /** The hash that each person announced last, while it is being fetched. */
  const wanted = new Map<string, string>();
  /** For each person, the last hash that they could not make good. It is not asked for again. */
  const refused = new Map<string, string>();
  const lanes: Promise<unknown>[] = [];
  let turn = 0;

  /** True if the picture is on disk afterwards. */
  async function obtain(address: string, id: string): Promise<boolean> {
    const hash = id.toLowerCase();
    if (await pictures.has(hash)) return true;
    if (refused.get(address) === hash) return false;
    const data = await unlessRefused(events.fetch(address, DATA_NS, id));
    const bytes = Buffer.from(data?.getText() ?? '', 'base64');
    if (bytes.length > LIMITS.avatarBytes || sha1(bytes) !== hash || !pictureType(bytes)) {
      log.warn(
        `The avatar of ${JSON.stringify(address)} is missing, too large or not what it claims.`,
      );
      refused.set(address, hash);
      return false;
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

  events.watch(METADATA_NS, async (address, metadata) => {
    const id = metadata && chooseImage(metadata);
    if (id === undefined) return withdraw(address);
    if (wanted.get(address) === id) return;
    wanted.set(address, id);

    const follow = async (): Promise<void> => {
      try {
        const found = wanted.get(address) === id && (await obtain(address, id));
        if (wanted.get(address) !== id) return;
        await profiles.update(address, { avatar: found ? id.toLowerCase() : undefined });
      } finally {
        if (wanted.get(address) === id) wanted.delete(address);
      }
    };
    const lane = turn++ % AT_ONCE;
    await (lanes[lane] = (lanes[lane] ?? Promise.resolve()).then(follow, follow));
  });
  context.onLogout(() => refused.clear());

  return {
    async publish(file) {
      const own = connection.jid.toString();
      if (!file) {
        await events.publish(METADATA_NS, 'current', xml('metadata', { xmlns: METADATA_NS }));
        return withdraw(own);
      }
      const { bytes, ...info } = (await import('./avatar-picture')).toAvatar(Buffer.from(file));
      const id = sha1(bytes);
      await events.publish(DATA_NS, id, xml('data', { xmlns: DATA_NS }, bytes.toString('base64')));
      await pictures.save(bytes);
      const attrs = { id, bytes: String(bytes.length), type: info.type };
      await events.publish(
        METADATA_NS,
        id,
        xml('metadata', { xmlns: METADATA_NS }, xml('info', attrs)),
      );
      await profiles.update(own, { avatar: id });
    },
  };
}

/** One with a URL would be fetched from the web, which would tell its host who is looking. */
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
