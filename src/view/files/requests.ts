import { writeFile } from 'node:fs/promises';
import * as v from 'valibot';
import { toProblem } from '../../model/problem';
import { BY_ID, request } from '../panel/request';
import { outgoingCopy } from './outgoing-copy';

const BY_URL = { ...BY_ID, url: v.string() };

export const FILE_REQUESTS = {
  attach: request({}, (_, { run, address, person, thread }) =>
    run('sendFile', undefined, address, person.account, thread),
  ),
  'check-file': request({ name: v.string(), size: v.number() }, ({ name, size }, { account }) =>
    account
      .checkUpload(name, size)
      .catch(
        (error: unknown) =>
          ({ kind: 'file-refused', name, text: toProblem(error).message }) as const,
      ),
  ),
  /** A file that was pasted or dropped. */
  file: request(
    {
      name: v.string(),
      bytes: v.instance(Uint8Array),
      alsoInConversation: v.optional(v.boolean()),
    },
    async ({ name, bytes, alsoInConversation }, { account, address, thread }) => {
      const copy = await outgoingCopy(name, (path) => writeFile(path, bytes));
      await account.startUpload(address, { ...copy, inThreadOf: thread, alsoInConversation });
    },
  ),
  picture: request(
    { ...BY_URL, isAsked: v.boolean() },
    async ({ id, url, isAsked }, { account }) => ({
      kind: 'picture',
      id,
      url,
      result: await account.picture(id, isAsked, url),
    }),
  ),
  open: request(BY_URL, ({ id, url }, { run, person }) => run('openFile', person, id, url)),
  save: request(BY_URL, ({ id, url }, { run, person }) => run('saveFile', person, id, url)),
  'retry-transfer': request(BY_ID, ({ id }, { account }) => account.retryTransfer(id)),
  'cancel-transfer': request(BY_ID, ({ id }, { account }) => account.cancelTransfer(id)),
};
