/**
 * XEP-0402 PEP Native Bookmarks, version 1.2. Where the server does not convert those for older
 * clients, XEP-0048 Bookmarks, version 1.2, in XEP-0049 Private XML Storage.
 */
import { offline } from '../../connection/session';
import { instanceOf } from '../../handlers/guards';
import { t } from '../../model/l10n';
import { TaskQueue } from '../../model/task-queue';
import { Jid } from '../../stanza/addresses/jid';
import { PubSubEvent } from '../../stanza/message';
import { clone, xml, type Element } from '../../stanza/xml/element';
import type { FeatureContext } from '../feature';
import type { FoldAddress } from '../server/address-folding';
import type { Discovery } from '../server/discovery';
import { privateNode, PUBLISH_OPTIONS, type NodeItem as Entry } from '../server/private-node';
import { askAtLogin, unlessLacking } from '../server/refusals';
import { BOOKMARKS_NS, editBookmark, readBookmark, type Bookmark } from './bookmark';

export type { Bookmark };

const PRIVATE_NS = 'jabber:iq:private';
const OLD_NS = 'storage:bookmarks';

/** Changes are by room. With `isWhole`, a bookmark that is missing has been removed. */
type Watcher = (changes: Map<string, Bookmark | undefined>, isWhole: boolean) => void;

export interface Bookmarks {
  watch(watcher: Watcher): void;
  /** Creates the bookmark if there is none. Resolves with `false` if the server keeps no bookmarks. */
  change(room: string, fields: Partial<Bookmark>): Promise<boolean>;
  remove(room: string): Promise<void>;
}

export function bookmarks(
  context: FeatureContext,
  server: Discovery,
  foldAddress: FoldAddress,
): Bookmarks {
  const { requests, stanzas } = context.connection;
  const native = privateNode(context, BOOKMARKS_NS);
  const tasks = new TaskQueue();
  /** Where the bookmarks are stored. `unread`: the server has not returned them yet. */
  let kind: 'native' | 'old' | 'none' | 'unread' | undefined;
  let watcher: Watcher = () => undefined;
  context.advertise(`${BOOKMARKS_NS}+notify`, `${OLD_NS}+notify`);

  function roomOf(address: string | undefined): string | undefined {
    const jid = Jid.fromWire(address);
    return jid && foldAddress(jid).toString();
  }

  function notify(entries: Entry[], isWhole: boolean): void {
    const changes = new Map<string, Bookmark | undefined>();
    for (const [address, conference] of entries) {
      const room = roomOf(address);
      if (room !== undefined) changes.set(room, conference && readBookmark(conference));
    }
    watcher(changes, isWhole);
  }

  const inStorage = (storage: Element | undefined): Entry[] =>
    (storage?.getChildren('conference', OLD_NS) ?? []).map((one) => [one.attrs.jid, one]);

  async function readOld(): Promise<Element> {
    const empty = (): Element => xml('storage', { xmlns: OLD_NS });
    const reply = await requests.get(xml('query', { xmlns: PRIVATE_NS }, empty()));
    return clone(reply?.getChild('storage', OLD_NS) ?? empty());
  }

  /** Reads first, so that it edits the current bookmark. If `edit` returns nothing, the bookmark is removed. */
  function write(
    room: string,
    edit: (conference: Element) => Element | undefined,
  ): Promise<boolean> {
    return tasks.run(async () => {
      const find = (entries: Entry[]): Entry =>
        entries.find(([address]) => roomOf(address) === room) ?? [undefined, undefined];
      if (kind === 'unread') await choose();
      if (kind === 'native') {
        const [id, old] = find(await native.read());
        const conference = edit(old ?? xml('conference', { xmlns: BOOKMARKS_NS }));
        if (conference) await native.publish(id ?? room, conference);
        else if (id) await native.retract(id);
      } else if (kind === 'old') {
        const storage = await readOld();
        const [, old] = find(inStorage(storage));
        const conference = edit(old ?? xml('conference', { xmlns: OLD_NS, jid: room }));
        if (old) storage.children.splice(storage.children.indexOf(old), 1);
        if (conference) storage.append(conference);
        await requests.set(xml('query', { xmlns: PRIVATE_NS }, storage));
      }
      if (kind === undefined) throw offline();
      return kind !== 'none';
    });
  }

  /** Finds where the bookmarks are, and reads them. A refusal must not be taken for an empty list. */
  async function choose(): Promise<Entry[] | undefined> {
    await server.accountKnown();
    kind ??= 'unread';
    const isSafe = server.accountHas(PUBLISH_OPTIONS);
    const storage =
      isSafe && server.accountHas(`${BOOKMARKS_NS}#compat`)
        ? undefined
        : await unlessLacking(readOld());
    const entries = storage
      ? inStorage(storage)
      : isSafe
        ? await unlessLacking(native.read())
        : undefined;
    kind = storage ? 'old' : entries ? 'native' : 'none';
    return entries;
  }

  async function fetch(): Promise<void> {
    const entries = await choose();
    if (entries) notify(entries, true);
  }
  askAtLogin(context, fetch, (domain) =>
    t(
      '{0} did not give your bookmarks, so rooms that you joined on other devices may be missing.',
      domain,
    ),
  );

  stanzas.before(
    [instanceOf(PubSubEvent)],
    ({ from, node, items, retractions, purge, isDeletion, isError }) => {
      if (isError || (from && !from.equals(context.connection.jid))) return;
      const storage = items.at(-1)?.payload;
      if (kind === 'old' && node === OLD_NS && storage) notify(inStorage(storage), true);
      if (kind !== 'native' || node !== BOOKMARKS_NS) return;
      const published = items.filter(({ payload }) => payload?.is('conference', BOOKMARKS_NS));
      notify(
        [
          ...retractions.map((id): Entry => [id, undefined]),
          ...published.map(({ id, payload }): Entry => [id, payload]),
        ],
        purge || isDeletion,
      );
    },
  );

  return {
    watch: (one) => void (watcher = one),
    change: (room, fields) => write(room, (conference) => editBookmark(conference, fields)),
    remove: (room) => write(room, () => undefined).then(() => undefined),
  };
}
