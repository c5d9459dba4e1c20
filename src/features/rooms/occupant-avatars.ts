/** Occupants' avatars, which are only available from their vCards. */
import { createHash } from 'node:crypto';
import { pictureType } from '../../model/files/picture';
import { LIMITS } from '../../model/limits';
import { splitOccupant } from '../../model/rooms/room';
import { TaskQueue } from '../../model/task-queue';
import type { FeatureContext } from '../feature';
import { editorOperation } from '../operation';
import type { PersonalEvents } from '../people/personal-events';
import type { Profiles } from '../people/profiles';
import { fetchPhoto } from '../people/vcard-photo';
import type { Rooms } from './rooms';

const MOST_REFUSED = 5000;

export function occupantAvatars(
  context: FeatureContext,
  rooms: Rooms,
  profiles: Profiles,
  events: PersonalEvents,
) {
  const { pictures } = context;
  /** Each hash and occupant whose picture was missing or invalid. It is not requested again. */
  const refused = new Set<string>();
  const tasks = new TaskQueue();
  context.onLogout(() => refused.clear());

  async function obtain(address: string, hash: string): Promise<boolean> {
    if (await pictures.has(hash)) return true;
    if (refused.has(`${hash} ${address}`)) return false;
    if (refused.size >= MOST_REFUSED) refused.clear();
    refused.add(`${hash} ${address}`);
    const bytes = await fetchPhoto(context, address);
    const isRight = createHash('sha1').update(bytes).digest('hex') === hash;
    if (!isRight || bytes.length > LIMITS.avatarBytes || !pictureType(bytes)) return false;
    await pictures.save(bytes);
    return refused.delete(`${hash} ${address}`);
  }

  /** Fetches an occupant's announced picture, unless it is on disk. This happens only on demand. */
  async function refresh(address: string): Promise<void> {
    const [room, nick = ''] = splitOccupant(address);
    const occupant = rooms.get(room)?.occupants.get(nick);
    if (!occupant || occupant.photo === profiles.all.get(address)?.avatar) return;
    const { photo } = occupant;
    await profiles.update(address, {
      avatar: photo && (await obtain(address, photo)) ? photo : undefined,
    });
  }

  return {
    /** Fetches the nickname and avatar of an occupant, or of anyone whose changes the server does not push. */
    lookUp: editorOperation({ mayRepeat: true }, async (typed: string) => {
      const address = await context.conversationWith(typed);
      if (splitOccupant(address)[1] !== undefined) await tasks.run(() => refresh(address));
      else if (!rooms.get(address)) await events.lookUp(address);
    }),
  };
}
