import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeSnippet } from '../../../../src/model/code/snippet';
import { SILENT } from '../../../../src/model/log';
import { Discussions } from '../../../../src/view/code/discussions';
import { Directories } from '../../../../src/view/directories';
import { onlineDirectory } from '../../../support/directory';
import { tempFolder } from '../../../support/folders';
import { ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';
import { placeOf, workspaceOn, writeFiles } from '../../../support/workspace';

const BEN = 'ben@example.test';
const LINES = Array.from({ length: 21 }, (_, n) => `step${n}();`);
const shared = (line) =>
  writeSnippet(
    { path: 'a.ts', firstLine: line + 1, lastLine: line + 1 },
    { text: LINES[line], language: '' },
  );

async function withFile(onChange = () => undefined) {
  const context = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`, scriptedRoom().answer);
  const { account } = context;
  const directories = new Directories(SILENT);
  directories.follow({ isReady: true, accounts: [{ address: account.jid, account }] });
  const root = writeFiles(tempFolder(), { 'a.ts': '' });
  const discussions = new Discussions(directories, workspaceOn([root]), onChange);
  const marks = () =>
    discussions.marksIn(placeOf(join(root, 'a.ts')), () => LINES.join('\n'), 'en');
  await eventually(() => directories.all[0].contacts.has(BEN)).toBe(true);
  return { ...context, marks };
}

it("code that the user, a contact or a room has shared is marked, and a stranger's is not", async () => {
  const { account, client, receive, marks } = await withFile();
  await account.enterRoom(ROOM);
  await receive('eve@example.test', shared(0));
  await receive(BEN, shared(1));
  await account.send('cat@example.test', shared(2));
  client.write(said('dan', `<body>${shared(3)}</body>`));
  await eventually(async () =>
    (await marks()).map(({ line, title }) => `${line} ${title}`).sort(),
  ).toEqual(['1 Discussed with Ben', '2 Discussed with cat@example.test', '3 Discussed in Team']);
});

it('the newest 20 messages about a file are marked', async () => {
  const { receive, marks } = await withFile();
  for (const line of LINES.keys()) await receive(BEN, shared(line));
  expect((await marks()).map(({ line }) => line).sort((a, b) => a - b)).toEqual(
    [...LINES.keys()].slice(1),
  );
});

it('a change is reported even if the editor never asked again after the last', async () => {
  let changes = 0;
  const { receive, marks } = await withFile(() => changes++);
  await marks();
  await receive(BEN, shared(0));
  changes = 0;
  await receive(BEN, shared(1));
  expect(changes).toBe(1);
});
