/** XEP-0313 Message Archive Management, version 1.1, paged by XEP-0059, version 1.0. */
import { randomUUID } from 'node:crypto';
import type { Jid } from '../../stanza/addresses/jid';
import { readDelay } from '../../stanza/delay';
import { writeForm } from '../../stanza/form';
import type { Message } from '../../stanza/message';
import { child } from '../../stanza/xml/child';
import { xml } from '../../stanza/xml/element';
import { FORWARD_NS, forwardedMessage } from '../envelope';
import type { FeatureContext } from '../feature';
import { MAM_NS, RSM_NS } from '../namespaces';

const PAGE = 250;
const ROOM_PAGE = 100;
/** A large archive can be slow to answer. */
const DEADLINE_MS = 60_000;

export interface Archived {
  id: string;
  stamp: number | undefined;
  message: Message | undefined;
}

export interface ArchivePage {
  /** Oldest first. A result that could not be read is missing, but `first` and `last` count it. */
  results: Archived[];
  first: string | undefined;
  last: string | undefined;
  total: number | undefined;
  complete: boolean;
}

/** An empty `before` asks for the last page. Times are inclusive. */
export interface ArchiveRange {
  after?: string;
  before?: string;
  start?: number;
  end?: number;
  /** 0 asks only for the count. */
  max?: number;
}

export type ArchiveQuery = (range: ArchiveRange) => Promise<ArchivePage>;

/** Returns the query function for a room's archive or, without a room, for the account's. */
export type ArchiveQueries = (room?: Jid) => ArchiveQuery;

export function archiveQueries({ connection, log }: FeatureContext): ArchiveQueries {
  const open = new Map<string | undefined, { room: Jid | undefined; results: Archived[] }>();

  connection.stanzas.on('message', [child('result', MAM_NS)], ({ from }, result) => {
    const { queryid, id } = result.attrs;
    const { room, results } = open.get(queryid) ?? {};
    if (!results || !(room ?? connection.jid).equals(from ?? connection.jid)) {
      return log.warn(`Ignored an archive result from ${JSON.stringify(from ?? '')}.`);
    }
    if (!id) return;
    const forwarded = result.getChild('forwarded', FORWARD_NS);
    results.push({
      id,
      stamp: readDelay(forwarded)?.stamp.getTime(),
      message: forwardedMessage(forwarded),
    });
  });

  return (room) =>
    async ({ after, before, start, end, max = room ? ROOM_PAGE : PAGE }) => {
      const queryid = randomUUID();
      const times = Object.entries({ start, end }).flatMap(([name, time]) =>
        time === undefined ? [] : { name, values: [new Date(time).toISOString()] },
      );
      const query = xml(
        'query',
        { xmlns: MAM_NS, queryid },
        writeForm({
          type: 'submit',
          fields: [{ name: 'FORM_TYPE', type: 'hidden', values: [MAM_NS] }, ...times],
        }),
        xml(
          'set',
          { xmlns: RSM_NS },
          xml('max', {}, String(max)),
          after !== undefined && xml('after', {}, after),
          before !== undefined && xml('before', {}, before),
        ),
      );

      const results: Archived[] = [];
      open.set(queryid, { room, results });
      try {
        const fin = (await connection.requests.set(query, room, DEADLINE_MS)).child('fin', MAM_NS);
        const read = (name: string): string | undefined =>
          fin?.getChild('set', RSM_NS)?.getChild(name, RSM_NS)?.getText() || undefined;
        return {
          results,
          first: read('first') ?? results[0]?.id,
          last: read('last') ?? results.at(-1)?.id,
          total: Number(read('count')) || undefined,
          complete: ['true', '1'].includes(fin?.attrs.complete ?? ''),
        };
      } finally {
        open.delete(queryid);
      }
    };
}
