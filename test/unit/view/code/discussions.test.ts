import { join } from 'node:path';
import { expect, it } from 'vitest';
import { shareSuggestion } from '../../../../src/code/share';
import { writeSnippet } from '../../../../src/model/code/snippet';
import { SILENT } from '../../../../src/model/log';
import { VERDICTS } from '../../../../src/model/threads/thread';
import { Discussions } from '../../../../src/view/code/discussions';
import { marksOf, threadsOf } from '../../../../src/view/code/markers';
import { Directories } from '../../../../src/view/directories';
import { onlineDirectory } from '../../../support/directory';
import { tempFolder } from '../../../support/folders';
import { ROOM, said, scriptedRoom } from '../../../support/scripted/room';
import { eventually } from '../../../support/waiting';
import { git, makeRepository, placeOf, workspaceOn, writeFiles } from '../../../support/workspace';

const BEN = 'ben@example.test';
const LINES = Array.from({ length: 201 }, (_, n) => `step${n}();`);
const TEXT = LINES.join('\n');
const sourceOf = (line, commit?) => ({
  path: 'a.ts',
  firstLine: line + 1,
  lastLine: line + 1,
  commit,
});
const shared = (line, commit?) =>
  writeSnippet(sourceOf(line, commit), { text: LINES[line], language: '' });

async function withFile(onChange = () => undefined) {
  const context = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`, scriptedRoom().answer);
  const { account } = context;
  const directories = new Directories(SILENT);
  directories.follow({ isReady: true, accounts: [{ address: account.jid, account }] });
  const root = makeRepository(tempFolder(), { 'a.ts': TEXT });
  const commit = git(root, 'rev-parse', 'HEAD').trim();
  const discussions = new Discussions(directories, workspaceOn([root]), onChange);
  const all = (text = TEXT, name = 'a.ts') => discussions.in(placeOf(join(root, name)), () => text);
  const marks = async (...args) => marksOf(await all(...args), 'en');
  const threads = async (...args) => threadsOf(await all(...args));
  await eventually(() => directories.all[0].contacts.has(BEN)).toBe(true);
  return { ...context, root, commit, discussions, all, marks, threads };
}

it("code that the user, a contact or a room has shared is marked, and a stranger's is not", async () => {
  const { account, client, receive, marks, threads } = await withFile();
  await account.enterRoom(ROOM);
  await receive('eve@example.test', shared(0), `Look\n${shared(0)}`);
  await receive(BEN, shared(1));
  await account.send('cat@example.test', shared(2));
  client.write(said('dan', `<body>${shared(3)}</body>`));
  await eventually(async () =>
    (await marks()).map(({ line, title }) => `${line} ${title}`).sort(),
  ).toEqual(['1 Discussed with Ben', '2 Discussed with cat@example.test', '3 Discussed in Team']);
  expect(await threads()).toEqual([]);
});

it('code from a repository of another name is not marked, unless its commit is here', async () => {
  const { receive, marks, commit } = await withFile();
  const from = (line, hash?) => shared(line, hash).replace(/`(?= at|\n)/, '` in other');
  await receive(BEN, from(1), from(2, 'c0ffee1'), from(3, commit));
  expect(await marks()).toMatchObject([{ line: 3 }]);
});

it('a comment says what its message has that the text does not show', async () => {
  const { receive, all } = await withFile();
  await receive(BEN, `Why?\n${shared(5)}`);
  const [root] = await all();
  const answers = [
    { encryption: 'omemo' },
    { encryption: 'omemo-untrusted', edited: true },
    {},
    { encryption: 'omemo', status: 'failed', failure: 'Refused' },
    { retracted: {} },
    { encryption: 'omemo', body: 'x'.repeat(4001) },
  ].map((more) => ({ ...root.message, body: 'Yes', ...more }));
  const message = { ...root.message, encryption: 'omemo', replies: { count: 7 } };
  const [{ comments, title }] = threadsOf([{ ...root, message, answers }]);
  expect(comments.map(({ text, note }) => [text.slice(-8), note])).toEqual([
    ['Why?', undefined],
    ['Yes', undefined],
    ['Yes', 'from an untrusted device, edited'],
    ['Yes', 'not encrypted'],
    ['Yes', 'not sent: Refused'],
    [' message', undefined],
    ['xxxxxxx…', undefined],
  ]);
  expect(title).toBe('Ben · Older replies are in the chat');
});

it('a stranger cannot crowd out a thread, nor can a long line take it away', async () => {
  const { receive, threads, commit } = await withFile();
  const long = writeSnippet(
    { ...sourceOf(0, commit), path: 'no.ts' },
    { text: 'x'.repeat(160_000), language: '' },
  );
  await receive(BEN, `Why?\n${shared(5)}`, long, `${shared(6)}\n${shared(7)}`);
  await receive('eve@example.test', ...Array(200).fill(shared(0)));
  expect(await threads()).toMatchObject([{ start: 5 }]);
});

it('a thread goes with its code into another file', async () => {
  const { receive, threads, commit, root } = await withFile();
  await receive(BEN, `Why?\n${shared(5, commit)}`);
  const [moved, left] = [LINES.slice(0, 10).join('\n'), LINES.slice(10).join('\n')];
  writeFiles(root, { 'a.ts': left, 'b.ts': moved });
  expect([await threads(left), await threads(moved, 'b.ts')]).toMatchObject([[], [{ start: 5 }]]);
});

it('the newest 200 messages about a file are marked', async () => {
  const { receive, marks } = await withFile();
  await receive(BEN, shared(0));
  await receive(BEN, ...[...LINES.keys()].slice(1).map((line) => shared(line)));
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

it('code becomes a thread once it has words or a thread, which any reply can resolve and reopen', async () => {
  const { account, marks, threads } = await withFile();
  const { id } = await account.send(BEN, shared(5));
  const outline = async () =>
    (await threads()).map(({ start, title, isResolved, startsUnfolded, comments }) => [
      `${start} ${title} ${isResolved} ${startsUnfolded}`,
      ...comments.map(({ text }) => text),
    ]);
  await account.send(BEN, 'A plain reply', { replyTo: id });
  expect([(await marks()).length, await outline()]).toEqual([1, []]);

  const suggestion = shareSuggestion({ text: LINES[5], source: sourceOf(5) }, 'other();');
  await account.send(BEN, `So?\n${suggestion}\nOr not.`, { inThreadOf: id });
  const talk = [
    'Shared this code.',
    'A plain reply',
    'So?\n\nSuggested change:\n− step5();\n+ other();\n\nOr not.',
  ];
  expect([await marks(), await outline()]).toEqual([[], [['5 Ben false true', ...talk]]]);
  expect((await threads())[0].comments[2].patch.base.excerpt).toMatchObject({ firstLine: 6 });

  await account.send(BEN, VERDICTS.resolved, { inThreadOf: id });
  await account.send(BEN, 'Thanks', { inThreadOf: id });
  expect((await outline())[0][0]).toBe('5 Ben · Resolved true false');
  const reopening = await account.send(BEN, VERDICTS.reopened, { inThreadOf: id });
  expect((await outline())[0][0]).toBe('5 Ben false true');
  await account.correct(reopening.id, 'Never mind');
  expect((await threads())[0]).toMatchObject({ isResolved: true });
});

it('the three newest open threads of the last week start unfolded', async () => {
  const { account, all } = await withFile();
  for (const line of [0, 1, 2, 3]) {
    const { sentAt } = await account.send(BEN, `Why?\n${shared(line)}`);
    await eventually(Date.now).toBeGreaterThan(sentAt);
  }
  const unfolded = async (days) =>
    threadsOf(await all(), Date.now() + days * 24 * 3600_000).flatMap((one) =>
      one.startsUnfolded ? one.start : [],
    );
  expect([await unfolded(6), await unfolded(8)]).toEqual([[3, 2, 1], []]);
});

it('a thread follows edits, and says when its code has changed, gone or is in doubt', async () => {
  const { receive, threads, commit, root, discussions } = await withFile();
  await receive(BEN, `Why?\n${shared(5, commit)}`);
  const at = async (text) => (await threads(text)).map(({ start, title }) => `${start} ${title}`);
  expect(await at(`a\nb\n${TEXT}`)).toEqual(['7 Ben']);
  expect(await at(TEXT.replace('step5();', 'other();'))).toEqual([
    '5 Ben · The code has changed since',
  ]);
  expect(await at(TEXT.replace('step5();\n', ''))).toEqual([
    '5 Ben · The code is not in your copy',
  ]);

  const conflict = TEXT.replace('step5();', '<<<<<<< yours\n$&//\n=======\nb\n>>>>>>> patch');
  expect(await threads(conflict)).toMatchObject([{ end: 10 }]);

  await receive(BEN, `And?\n${shared(9)}`, `Not here\n${shared(11)}`);
  const twinned = `${TEXT.replace('step11();', 'x')}\nstep9();`;
  writeFiles(root, { 'a.ts': twinned });
  discussions.filesChanged();
  expect((await at(twinned)).sort()).toEqual([
    '5 Ben',
    '9 Ben · May be about other lines like these',
  ]);
});

it('a thread is in the file that its own has become, and in doubt if a copy may be that', async () => {
  const { receive, threads, commit, root, discussions } = await withFile();
  await receive(BEN, `Why?\n${shared(5, commit)}`);
  expect(await threads()).toHaveLength(1);
  git(root, 'mv', 'a.ts', 'b.ts');
  writeFiles(root, { 'c.ts': LINES[5] });
  const titles = async (name, text = TEXT) => (await threads(text, name)).map(({ title }) => title);
  expect([await titles('b.ts'), await titles('c.ts', LINES[5])]).toEqual([['Ben · From a.ts'], []]);
  writeFiles(root, { 'c.ts': TEXT });
  discussions.filesChanged();
  expect(await titles('c.ts')).toEqual(['Ben · May be about other lines like these · From a.ts']);
});
