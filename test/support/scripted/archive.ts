import { refuse } from './refusals';
export const MAM = ['urn:xmpp:mam:2', 'urn:xmpp:sid:0'];

export function archiveResult(queryid, { id, stamp, xml }, from = '') {
  const delay = `<delay xmlns="urn:xmpp:delay" stamp="${new Date(stamp).toISOString()}"/>`;
  return `<message ${from && `from="${from}"`}><result xmlns="urn:xmpp:mam:2" queryid="${queryid}" id="${id}"><forwarded xmlns="urn:xmpp:forward:0">${delay}${xml}</forwarded></result></message>`;
}

/** An archive of `{ id, stamp, xml }` for a scripted server. `before` runs ahead of each page. */
export function scriptedArchive(entries = [], pageSize = 3) {
  const archive = {
    entries,
    queries: [],
    before: undefined,
    async answer(iq, client) {
      const queryid = /queryid="(.*?)"/.exec(iq)?.[1];
      if (!queryid || iq.includes('<max>0<')) return undefined;
      archive.queries.push(iq);
      await archive.before?.(client, queryid);

      const time = (name) => Date.parse(new RegExp(`var="${name}"><value>(.*?)<`).exec(iq)?.[1]);
      const mark = /<(after|before)>(.*?)</.exec(iq);
      let range = archive.entries.filter(
        ({ stamp }) => !(stamp < time('start') || stamp > time('end')),
      );
      if (mark) {
        const at = range.findIndex(({ id }) => id === mark[2]);
        if (at < 0) return refuse(iq, client, 'item-not-found');
        range = mark[1] === 'after' ? range.slice(at + 1) : range.slice(0, at);
      }
      const page = iq.includes('<before') ? range.slice(-pageSize) : range.slice(0, pageSize);
      client.write(page.map((entry) => archiveResult(queryid, entry)).join(''));
      const ends =
        page.length > 0 ? `<first>${page[0].id}</first><last>${page.at(-1).id}</last>` : '';
      return `<fin xmlns="urn:xmpp:mam:2" complete="${page.length === range.length}"><set xmlns="http://jabber.org/protocol/rsm">${ends}</set></fin>`;
    },
  };
  return archive;
}
