/** The library as someone else gets it: installed outside the checkout, from the working tree's files. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../../../scripts/lib/paths.mjs';
import { run, startProcess } from '../../../scripts/lib/processes.mjs';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { PASSWORD, peerOn } from '../../support/account';
import { exampleIn } from '../../support/examples';
import { contentsOf } from '../../support/folders';
import { startProsody } from '../../support/servers/servers';

const INSTALLING = 600_000;
const BOT = exampleIn('README.md', 'js');
const locked = JSON.parse(readFileSync('package-lock.json', 'utf8')).packages;
const TOOLS = ['typescript', '@types/node'].map(
  (name) => `${name}@${locked[`node_modules/${name}`].version}`,
);

/** Under a Git hook, Git's own variables would point every command at the checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^GIT_(DIR|INDEX_FILE|WORK_TREE)$/.test(name)),
  ),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
};

let scratch, repository, server;

beforeAll(async () => {
  scratch = makeScratch('package');
  repository = join(scratch.dir, 'natter');
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', listing, { encoding: 'utf8' }).split('\0')) {
    if (existsSync(file)) cpSync(file, join(repository, file));
  }
  const settings = ['user.name=Test', 'user.email=test@example.org', 'commit.gpgSign=false'];
  for (const command of ['init', 'add --all', 'commit --no-verify --message Natter']) {
    const args = [...settings.flatMap((one) => ['-c', one]), ...command.split(' ')];
    await run('git', args, { cwd: repository, env });
  }
  server = await startProsody();
});
afterAll(() => Promise.all([scratch?.remove(), server?.dispose()]));

/** In the copy, because packing builds, and other tests are reading the checkout's dist/. */
function pack() {
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  const output = execFileSync('npm', ['pack', '--json'], { cwd: repository, env, stdio: 'pipe' });
  return join(repository, JSON.parse(output.toString())[0].filename);
}

describe.each([
  { name: 'git', from: 'a Git URL', source: () => `git+${pathToFileURL(repository)}` },
  { name: 'tarball', from: '`npm pack`', source: pack },
])('installed from $from', ({ name, source }) => {
  let project;
  const node = (...args) => run(process.execPath, args, { cwd: project });

  beforeAll(async () => {
    project = join(scratch.dir, name);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "private": true }');
    await run('npm', ['install', source(), ...TOOLS], { cwd: project, env });
  }, INSTALLING);

  it('it holds the library, the manual and the extension, and brings nothing else', () => {
    const files = contentsOf(join(project, 'node_modules/natter'));
    const others = Object.keys(files).filter(
      (file) => !/^(docs\/.*\.md|dist\/types\/.*\.d\.ts)$/.test(file),
    );
    expect(others.sort()).toEqual([
      'LICENSE',
      'README.md',
      'dist/NOTICES.txt',
      'dist/archive-worker.js',
      'dist/core.js',
      'dist/sql-wasm.wasm',
      'natter.vsix',
      'package.json',
    ]);
    // A zip file lists its names in clear.
    for (const file of ['dist/extension.js', 'package.nls.json', 'media/walkthrough/code.svg'])
      expect(files['natter.vsix'].includes(`extension/${file}`), file).toBe(true);

    const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
    expect(packages['node_modules/natter']).not.toHaveProperty('dependencies');
  });

  it('`require` and `import` both load it', async () => {
    const use = `console.log(typeof openAccount, Jid.parse('Ana@example.org/desk').local)`;
    expect([
      await node('-e', `const { openAccount, Jid } = require('natter'); ${use}`),
      await node('--input-type=module', '-e', `import { openAccount, Jid } from 'natter'; ${use}`),
    ]).toEqual(['function ana\n', 'function ana\n']);
  });

  it("the README's bot answers", async () => {
    await server.register(name, PASSWORD);
    const account = `'${name}@localhost', server: '${server.urls.starttls}'`;
    writeFileSync(join(project, 'local.js'), BOT.replace(`'bot@example.org'`, account));
    const bot = startProcess(process.execPath, ['local.js'], {
      cwd: project,
      env: { BOT_PASSWORD: PASSWORD, NODE_EXTRA_CA_CERTS: server.caFile },
    });
    onTestFinished(() => bot.kill());
    const ben = await peerOn(server);
    await ben.send(`${name}@localhost`, 'ping');
    await bot.until(() => ben.messages.length > 0, 'an answer');
    expect(ben.messages.map(({ body }) => body)).toEqual(['pong']);
  });

  it("the README's bot passes the compiler as JavaScript and as TypeScript, and a mistake does not", async () => {
    const typed = BOT.replace(/const (.*) = require\((.*)\)/, 'import $1 from $2');
    const files = {
      'plain.js': BOT,
      'common.cts': typed,
      'module.mts': typed,
      'wrong.cts': typed.replace(`'pong'`, '1'),
    };
    for (const [file, code] of Object.entries(files)) writeFileSync(join(project, file), code);
    const options =
      '--noEmit --strict --checkJs --skipLibCheck false --module nodenext --lib es2022 --types node';
    const tsc = ['node_modules/typescript/bin/tsc', ...options.split(' '), ...Object.keys(files)];
    const output = await node(...tsc).catch((error) => error.message);
    expect(output.match(/^.*error TS.*$/gm)).toEqual([
      expect.stringMatching(/^wrong\.cts\(.*TS2345/),
    ]);
  }, 180_000);
});
