import * as v from 'valibot';
import { LIMITS } from '../../model/limits';
import { toProblem } from '../../model/problem';
import { pageAround, pageBeside } from '../panel/pages';
import { BY_ID, request } from '../panel/request';

const ORDERED = { isOrdered: true };

/** `from` is the id of the message next to the requested page. */
const FROM = { from: v.string() };

export const HISTORY_REQUESTS = {
  older: request(
    FROM,
    ({ from }, panel) => pageBeside(panel.account, panel, 'older', from),
    ORDERED,
  ),
  newer: request(
    FROM,
    ({ from }, panel) => pageBeside(panel.account, panel, 'newer', from),
    ORDERED,
  ),
  newest: request(
    {},
    async (_, panel) => ({
      kind: 'newest',
      page: await pageAround(panel.account, panel),
    }),
    ORDERED,
  ),
  versions: request(
    BY_ID,
    async ({ id }, { account }) => ({ kind: 'versions', id, versions: await account.versions(id) }),
    ORDERED,
  ),
  /** `only` is set after a jump, and lists the new messages that are in view. */
  seen: request(
    { ...BY_ID, only: v.optional(v.array(v.string())) },
    async ({ id, only }, { account, address, thread, inView }) => {
      if (!inView) return;
      // A mention that was jumped over must stay in the Inbox.
      const first =
        only && (await account.firstUnread(address, { onlyMentions: true, isFolded: false }));
      if (first && !only.includes(first.id)) await account.skipUnread(only);
      else await account.markSeen(address, id, thread === undefined ? 'unfolded' : 'thread');
    },
  ),
  place: request(
    { anchor: v.optional(v.object({ ...BY_ID, offset: v.number() })) },
    ({ anchor }, { place }) => void (place.anchor = anchor),
  ),
  'fetch-history': request({}, async (_, { account, address }) => {
    const failure = await account.fetchHistory(address).then(
      () => undefined,
      (error: unknown) => toProblem(error).message,
    );
    return { kind: 'fetched', failure };
  }),
  go: request(BY_ID, ({ id }, { commands }) => commands.goTo(id)),
  /** The ids of this conversation's messages that match, newest first. */
  find: request({ text: v.string() }, async ({ text }, { account, address }) => {
    const options = { conversation: address, limit: LIMITS.foundInConversation };
    const hits = await account.searchAsTyped(text, options, `${process.pid} ${address}`);
    return { kind: 'found', text, ids: hits.map(({ id }) => id) };
  }),
};
