import * as v from 'valibot';
import { BY_ID, request } from '../panel/request';

export const THREAD_REQUESTS = {
  'open-thread': request(BY_ID, ({ id }, { threads }) => void threads.open(id, true)),
  'close-thread': request({}, (_, { threads }) => threads.close()),
  covering: request({ isCovering: v.boolean() }, ({ isCovering }, { threads }) =>
    threads.setCovering(isCovering),
  ),
  follow: request({ ...BY_ID, isFollowed: v.boolean() }, ({ id, isFollowed }, { account }) =>
    account.followThread(id, isFollowed),
  ),
};
