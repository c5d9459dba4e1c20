/** The worked example in docs/architecture.md, applied to a copy of the source and run against slixmpp. */
import { execFileSync } from 'node:child_process';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { SILENT } from '../../src/model/log';
import { loginFor, newName, PASSWORD, peerOn } from '../support/account';
import { exampleIn } from '../support/examples';
import { tempFolder } from '../support/folders';
import { useServer } from '../support/servers/servers';
import { eventually } from '../support/waiting';

const FEATURE = 'src/features/messages/attention.ts';
const DIFF = `${exampleIn('docs/architecture.md', 'diff')}\n`;
const TOUCHED = [FEATURE, ...DIFF.match(/(?<=^\+\+\+ b\/).*/gm)];
const ENTRY = `
  export { openAccount } from './src/core';
  export { openEngine } from './src/account/engine';
  export { shareAccount } from './src/windows/shared-account';
  export { Directory } from './src/view/directory';
  export { Rules } from './src/view/notifications/rules';
  export { PanelHost } from './src/view/panel/host';
  export { actionsFor } from './webview/messages/actions';
  export { INITIAL, reduce } from './webview/state';`;

const server = useServer();
let scratch, natter, host;

beforeAll(() => {
  scratch = makeScratch('feature');
  const { dir } = scratch;
  for (const name of [
    'src',
    'webview',
    'tsconfig.json',
    'dist/archive-worker.js',
    'dist/sql-wasm.wasm',
  ])
    cpSync(name, join(dir, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(dir, 'node_modules'));
  writeFileSync(join(dir, FEATURE), exampleIn('docs/architecture.md', 'ts'));
  execFileSync('git', ['apply'], { cwd: dir, input: DIFF });

  const outfile = join(dir, 'dist/natter.cjs');
  const external = ['bufferutil', 'utf-8-validate'];
  buildSync({
    stdin: { contents: ENTRY, resolveDir: dir },
    bundle: true,
    platform: 'node',
    external,
    outfile,
    logLevel: 'error',
  });
  // All that the editor gives a panel's page: a way to post to its host.
  vi.stubGlobal('acquireVsCodeApi', () => ({ postMessage: (message) => host.receive(message) }));
  natter = createRequire(import.meta.url)(outfile);
  vi.unstubAllGlobals();
});
afterAll(() => scratch.remove());

async function newUserAndPeer() {
  const user = newName('ana');
  await server.register(user, PASSWORD);
  return [`${user}@localhost`, await peerOn(server, { plugins: ['xep_0224'] })];
}

const hearsAttention = (peer) =>
  peer.nextStanza((xml) => xml.includes('<attention xmlns="urn:xmpp:attention:0"'));

it('touches four files, which pass the compiler', () => {
  expect(TOUCHED).toHaveLength(4);
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
    join(scratch.dir, 'webview/tsconfig.json'),
    {},
    ts.sys,
  );
  const program = ts.createProgram(fileNames, options);
  const errors = TOUCHED.flatMap((file) =>
    program.getSemanticDiagnostics(program.getSourceFile(join(scratch.dir, file))),
  );
  expect(
    errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')),
  ).toEqual([]);
});

it("goes from a message's menu to the wire, and from the wire to the panel, in any window", async () => {
  const [address, ben] = await newUserAndPeer();
  const engine = await natter.openEngine({
    address,
    storageDir: tempFolder(),
    log: SILENT,
    onNotice: expect.fail,
  });
  onTestFinished(() => engine.close());
  await engine.unlock();
  await engine.connect(loginFor(server));
  const { handle, emit } = natter.shareAccount(engine.operationTable, (name, args) =>
    engine[name](...args),
  );
  engine.subscribe(emit);
  const directory = new natter.Directory(address, SILENT);
  directory.follow({ address, account: handle });

  let state = natter.INITIAL;
  const shown = () => state.page.messages.map(({ direction, body }) => `${direction} ${body}`);
  host = new natter.PanelHost({
    settings: () => ({}),
    identity: { account: address, address: ben.jid },
    place: {},
    directory,
    rules: new natter.Rules(expect.fail),
    post: (message) => (state = natter.reduce(state, message)),
  });
  onTestFinished(() => host.dispose());
  host.receive({ kind: 'ready' });
  await eventually(() => state.started).toBe(true);
  host.receive({ kind: 'send', text: 'Look' });
  await ben.nextMessage();

  const menu = natter.actionsFor(state.page.messages[0], false, expect.fail);
  menu.find(({ title }) => title === 'Ask for Attention').run();
  await hearsAttention(ben);
  await eventually(shown).toHaveLength(2);
  await ben.run(`xmpp['xep_0224'].request_attention(args)`, address);
  await eventually(shown).toEqual([
    'out Look',
    'out /me asks for attention.',
    'in /me asks for attention.',
  ]);
});

it('is in the library, with its argument checked', async () => {
  const [jid, ben] = await newUserAndPeer();
  const bot = await natter.openAccount({ jid, storageDir: tempFolder(), ...loginFor(server) });
  onTestFinished(() => bot.close());
  await bot.connect();
  await expect(bot.askAttention(7)).rejects.toThrow('"address" must be a string, not number.');
  await bot.askAttention(ben.jid);
  await hearsAttention(ben);
});
