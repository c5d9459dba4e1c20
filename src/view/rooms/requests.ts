import * as v from 'valibot';
import { splitOccupant } from '../../model/rooms/room';
import { BY_ID, request } from '../panel/request';

export const ROOM_REQUESTS = {
  /** These occupants have come into view. */
  see: request({ nicks: v.array(v.string()) }, ({ nicks }, { occupants }) => occupants.see(nicks)),
  occupant: request({ nick: v.string() }, ({ nick }, { run, address, person }) =>
    run('manageOccupant', address, nick, person.account),
  ),
  invitation: request({ ...BY_ID, accept: v.boolean() }, ({ id, accept }, { run, person }) =>
    run('answerInvitation', person, id, accept),
  ),
  subject: request({}, (_, { run, address, person }) =>
    run('setSubject', address, undefined, person.account),
  ),
  'room-menu': request({}, (_, { run, address, person }) =>
    run('showRoomActions', address, person.account),
  ),
  /** The banner's button, which fixes whatever keeps the user from writing. */
  'next-step': request({}, (_, { run, address, person: { account }, directory }) => {
    if (directory.blocked.includes(address)) return run('unblock', address, account);
    const [bare] = splitOccupant(address);
    const room = directory.rooms.get(bare);
    if (room?.state === 'joined') run('requestVoice', bare, account);
    else run('joinRoom', room?.successor ?? bare, undefined, account);
  }),
};
