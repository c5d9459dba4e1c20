/** XEP-0153 vCard-Based Avatars, version 1.1, from XEP-0054 vcard-temp, version 1.3. */
import { createHash } from 'node:crypto';
import { unlessRefused } from '../connection/refusal';
import { LIMITS } from '../model/limits';
import { pictureType } from '../model/picture';
import { splitOccupant } from '../model/room';
import { Turns } from '../model/turns';
import { xml } from '../stanza/element';
import { Iq } from '../stanza/iq';
import { Jid } from '../stanza/jid';
import type { FeatureContext } from './feature';
import type { Profiles } from './profiles';
import type { Rooms } from './rooms';

const NS = 'vcard-temp';
const MOST_REFUSED = 5000;

export interface OccupantAvatars {
  /** Fetches the picture that an occupant announces, unless it is on disk. Nothing else fetches one. */
  lookUp(address: string): Promise<void>;
}

export function occupantAvatars(
  context: FeatureContext,
  rooms: Rooms,
  profiles: Profiles,
): OccupantAvatars {
  const { connection, pictures } = context;
  /** Each occupant and hash that could not be made good. It is not asked for again. */
  const refused = new Set<string>();
  const turns = new Turns();
  context.onLogout(() => refused.clear());

  async function obtain(address: string, hash: string): Promise<boolean> {
    if (await pictures.has(hash)) return true;
    if (refused.has(`${hash} ${address}`)) return false;
    if (refused.size >= MOST_REFUSED) refused.clear();
    refused.add(`${hash} ${address}`);
    const reply = await unlessRefused(
      connection.requests.ask(Iq.get(xml('vCard', { xmlns: NS }), Jid.fromWire(address))),
    );
    const data = reply?.child('vCard', NS)?.getChild('PHOTO', NS)?.getChild('BINVAL', NS);
    const bytes = Buffer.from(data?.getText() ?? '', 'base64');
    const isRight = createHash('sha1').update(bytes).digest('hex') === hash;
    if (!isRight || bytes.length > LIMITS.avatarBytes || !pictureType(bytes)) return false;
    await pictures.save(bytes);
    return refused.delete(`${hash} ${address}`);
  }

  return {
    lookUp: (address) =>
      turns.take(async () => {
        const [room, nick = ''] = splitOccupant(address);
        const occupant = rooms.get(room)?.occupants.get(nick);
        if (!occupant || occupant.photo === profiles.all.get(address)?.avatar) return;
        const { photo } = occupant;
        await profiles.update(address, {
          avatar: photo && (await obtain(address, photo)) ? photo : undefined,
        });
      }),
  };
}
