/** Reads the archive of a stock server from its own store, without a client. */
import { run } from '../../../scripts/lib/processes.mjs';
import { inTree } from '../../../scripts/lib/servers/debian13.mjs';

/** Prosody's list file is a Lua program that calls `item` with each stanza. */
const PRINT_BODIES = `
  function item(stanza)
    for _, child in ipairs(stanza) do
      if child.name == "body" and stanza.attr.type ~= "error" then print(child[1]) end
    end
  end
  if io.open(file) then dofile(file) end`;

const asFileName = (text) => text.replace(/\W/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);

async function inProsody(server, user, host) {
  const store = host === server.rooms ? 'muc_log' : 'archive';
  const file = `${server.dirInside}/data/${asFileName(host)}/${store}/${asFileName(user)}.list`;
  const output = await run(...inTree('lua5.4', ['-e', `file = "${file}"`, '-e', PRINT_BODIES]));
  return output.split('\n').filter(Boolean);
}

async function inEjabberd(server, user, host) {
  // The fields of archive_msg are us, id, timestamp, peer, bare_peer and packet.
  const printed = await server.evaluate(`
    Rows = lists:keysort(4, mnesia:dirty_read(archive_msg, {<<"${user}">>, <<"${host}">>})),
    [fxml:get_subtag_cdata(Packet, <<"body">>)
      || Row <- Rows, Packet <- [element(7, Row)], fxml:get_tag_attr_s(<<"type">>, Packet) /= <<"error">>].`);
  return [...printed.matchAll(/<<"(.*?)">>/g)].map(([, body]) => body);
}

/** The bodies, each one line of ASCII, in a user's or a room's archive, without those of errors. */
export function stockArchive(server, jid: string): Promise<string[]> {
  const [user, host] = jid.split('@');
  return (server.name === 'Prosody' ? inProsody : inEjabberd)(server, user, host);
}
