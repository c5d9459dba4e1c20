import { scriptedAccount } from '../account';
import { ROOM, scriptedRoom } from './room';

/** An account that is in a scripted room as "ana". `instead` may answer a request in the room's place. */
export async function joinScriptedRoom({
  instead = undefined,
  deadlineMs = undefined,
  ...options
} = {}) {
  const room = scriptedRoom(options);
  const answer = (iq, client) => instead?.(iq, client) ?? room.answer(iq, client);
  const context = await scriptedAccount({ answer, deadlineMs });
  await context.account.enterRoom(ROOM, { nick: 'ana' });
  await context.account.synced();
  return { ...context, room };
}
