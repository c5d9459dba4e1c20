import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { permalinkTo, readRemote } from '../../src/code/remotes';
import { codeIn } from '../../src/model/code/snippet';
import { Message } from '../../src/stanza/message';
import { Rules } from '../../src/view/notifications/rules';
import { settingsFor } from '../../src/windows/sign-in/server-settings';
import { scriptedAccount } from '../support/account';
import { exampleIn, EXAMPLES, PAGES, toCommonJs } from '../support/examples';
import { MANIFEST } from '../support/manifest';

const withResults = EXAMPLES.filter(({ code }) => code.includes('// →'));
const FEATURE = exampleIn('docs/architecture.md', 'ts');
const proseOf = (page) => readFileSync(page, 'utf8').replace(/^(`{3,})\w*\n.*?\n\1$/gms, '');
const settingsIn = (page) => JSON.parse(exampleIn(page, 'json'));

it('every example has a test', () => {
  const others = EXAMPLES.filter(
    (one) => !['', 'sh'].includes(one.language) && !withResults.includes(one),
  );
  expect(others.map(({ page, language }) => `${page} ${language}`)).toEqual([
    'README.md js', // server/sign-in/prosody.test.ts, server/library/package.test.ts
    'docs/architecture.md ts', // server/new-feature.test.ts
    'docs/architecture.md diff',
    'docs/code.md json',
    'docs/code.md xml',
    'docs/library.md ts', // server/library/bot.test.ts
    'docs/scripting.md json',
    'docs/scripting.md ts', // editor/scripting.test.ts
    'docs/threads.md xml', // unit/view/panel/stage.test.ts
    'docs/using.md json',
  ]);
});

it.each(withResults)('an example in $page gives what it says, on the built library', ({ code }) => {
  const checked = code.replace(/^(.*); \/\/ → (.*)$/gm, 'expect($1).toEqual($2);');
  expect.assertions(code.split('// →').length - 1);
  new Function('require', 'expect', toCommonJs(checked))(createRequire(import.meta.url), expect);
});

it("the examples in TypeScript pass the compiler, against the library's declarations", () => {
  // Inside the package, so that `natter` is found as it would be once installed.
  const folder = 'dist/examples';
  mkdirSync(folder, { recursive: true });
  const files = EXAMPLES.filter(({ language, code }) => language === 'ts' && code !== FEATURE).map(
    ({ code }, index) => {
      writeFileSync(`${folder}/${index}.ts`, code);
      return `${folder}/${index}.ts`;
    },
  );
  const options =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  try {
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options, ...files]);
  } catch (error) {
    expect.fail(error.stdout.toString());
  } finally {
    rmSync(folder, { recursive: true });
  }
}, 120_000);

it('the settings in the examples do what they say', () => {
  const rules = new Rules(expect.fail);
  rules.load(settingsIn('docs/scripting.md')['natter.rules']);
  const from = (sender, body, type = 'chat') => ({ direction: 'in', from: sender, body, type });
  expect(['Passed', 'FAILED'].map((body) => rules.decide(from('ci@example.org', body)))).toEqual([
    'markRead',
    'notify',
  ]);
  expect(
    ['cat', 'dan'].map((nick) => rules.highlights(from(`a@b/${nick}`, '', 'groupchat'))),
  ).toEqual([true, false]);

  const source = { path: 'a', firstLine: 1, lastLine: 1, commit: 'c' };
  const forges = settingsIn('docs/code.md')['natter.forges'];
  expect(
    Object.keys(forges).map((host) => permalinkTo(readRemote(`${host}:a/b`), source, forges)),
  ).toEqual([
    'https://git.example.org/a/b/-/blob/c/a#L1',
    'https://git.example.org/a/b/-/blob/c/a#L1',
    'https://github.com/a/b/blob/c/a#L1',
  ]);

  const { 'natter.servers': servers, 'natter.trustedCertificates': trustedCertificates } =
    settingsIn('docs/using.md');
  expect(settingsFor('ana@example.org', { servers, trustedCertificates })).toEqual({
    server: 'xmpps://chat.example.org:443',
    trustedCertificates: ['~/certs/company-ca.crt'],
  });
});

it('the example of shared code is what Natter sends', async () => {
  const example = Message.parse(exampleIn('docs/code.md', 'xml'));
  const { account, client } = await scriptedAccount();
  expect(codeIn(await account.send('ben@example.test', example.body))).toHaveLength(1);
  const [sent] = await client.read(/<message.*<\/message>/s);
  const sourceIn = (message) => message.child('source', 'urn:natter:code:0').attrs;
  expect(sourceIn(Message.parse(sent))).toEqual(sourceIn(example));
});

it('the manual names every command and setting, and only scripts that exist', () => {
  const manual = PAGES.map((page) => readFileSync(page, 'utf8')).join();
  const { commands, configuration } = MANIFEST.contributes;
  const unnamed = [
    ...commands.filter(
      ({ command, title }) => !manual.includes(command) && !manual.includes(title),
    ),
    ...Object.keys(configuration.properties).filter((name) => !manual.includes(name)),
    ...[...manual.matchAll(/npm run (\w+)/g)].filter(([, name]) => !MANIFEST.scripts[name]),
  ];
  expect(unnamed).toEqual([]);
});

it('every relative link leads to a file, and to a heading if it names one', () => {
  const anchorsIn = (page) =>
    proseOf(page)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(target) && (!anchor || anchorsIn(target).includes(anchor));
  expect(links.filter((link) => !leadsSomewhere(link))).toEqual([]);
  const fromReadme = links.filter(({ page }) => page === 'README.md').map(({ target }) => target);
  expect(fromReadme).toEqual(expect.arrayContaining(PAGES.slice(1).map((page) => join(page))));
});

it.each([
  ['docs/protocol.md', 'src src/features test test/server'],
  [
    'docs/architecture.md',
    '. src src/connection src/features dist',
    'src/features/messages/attention.ts',
  ],
  ['docs/development.md', '. dist test/support test/unit test/compatibility test/interop'],
  ['docs/library.md', '.'],
])('the source files that %s names exist', (page, folders, example = undefined) => {
  const names = proseOf(page).match(/(?<=`)[\w./-]+\.(tsx?|m?js|sh|txt)(?=`)/g);
  const exists = (name) => folders.split(' ').some((folder) => existsSync(join(folder, name)));
  expect(names.filter((name) => name !== example && !exists(name))).toEqual([]);
});

it('the list of standards has every XEP that the source names', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join('src', name), 'utf8'));
  const listed = proseOf('docs/protocol.md')
    .match(/^\| XEP-[\d, ]+/gm)
    .join();
  const named = new Set(source.join().match(/(?<=XEP-)\d{4}/g));
  expect([...named].filter((number) => !listed.includes(number))).toEqual([]);
});

it.each(['docs/agents.md', 'docs/messages.md', 'docs/rooms.md', 'docs/search.md'])(
  'the commands in %s have the titles that the editor shows',
  (page) => {
    const rows = proseOf(page).match(/^\| [^|]+\| `natter\.\w+`/gm);
    const commands = rows.map((row) => {
      const [, title, command] = row.split(/ *\| `?|`/);
      return expect.objectContaining({ title, command });
    });
    expect(MANIFEST.contributes.commands).toEqual(expect.arrayContaining(commands));
  },
);
