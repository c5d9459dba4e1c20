import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { cruise } from 'dependency-cruiser';
import { expect, it } from 'vitest';
import rules from '../../.dependency-cruiser.mjs';
import { tempFolder } from '../support/folders';

/** The rules that a project of these files breaks. Each is given with the one thing that it imports. */
async function brokenBy(imports, keyword = 'import') {
  const baseDir = tempFolder();
  const isOwn = (path) => /^(src|webview)\//.test(path);
  const files = [...Object.keys(imports), ...Object.values(imports).filter(isOwn)];
  for (const file of files) {
    const target = imports[file];
    const from = target && isOwn(target) ? `./${relative(dirname(file), target)}` : target;
    mkdirSync(join(baseDir, dirname(file)), { recursive: true });
    writeFileSync(join(baseDir, file), from ? `${keyword} { A } from '${from}'; A;` : '');
  }
  const { output } = await cruise(files, {
    ...rules.options,
    baseDir,
    ruleSet: rules,
    validate: true,
  });
  return output.summary.violations.map(({ rule }) => rule.name);
}

it.each([
  ['src/features/a.ts', 'src/connection/connection.ts', []],
  ['src/connection/a.ts', 'src/features/people/roster.ts', ['layers']],
  ['src/archive/search/a.ts', 'src/stanza/addresses/jid.ts', ['layers']],
  ['src/handlers/a.ts', 'src/stanza/addresses/jid.ts', ['layers']],
  ['src/editor/a.ts', 'src/account/engine.ts', ['layers']],
  ['src/features/rooms/a.ts', 'src/features/people/roster.ts', []],
  ['src/features/people/a.ts', 'src/features/rooms/rooms.ts', ['subjects']],
  ['src/core.ts', 'src/view/directory.ts', ['library']],
  ['src/editor/a.ts', 'vscode', []],
  ['src/view/a.ts', 'vscode', ['vscode']],
  ['webview/a.tsx', 'src/model/panel/panel.ts', []],
  ['webview/a.tsx', 'src/view/directory.ts', ['panel']],
  ['webview/a.tsx', 'src/view/panel/requests.ts', ['panel']],
  ['src/view/a.ts', 'src/account/handle.ts', []],
  ['src/view/a.ts', 'src/account/engine.ts', ['layers']],
  ['src/features/a.ts', 'src/account/handle.ts', ['layers']],
  ['webview/a.tsx', '@vscode/webview-ui-toolkit', ['toolkit']],
])('when %s imports %s, the linter reports %j', async (file, from, broken) => {
  expect(await brokenBy({ [file]: from })).toEqual(broken);
});

it.each(['import', 'import type'])('the linter reports a circle of `%s`', async (keyword) => {
  const [a, b, c] = ['src/model/a.ts', 'src/model/rooms/b.ts', 'src/model/c.ts'];
  expect(await brokenBy({ [a]: b, [b]: c }, keyword)).toEqual([]);
  expect(await brokenBy({ [a]: b, [b]: c, [c]: a }, keyword)).toContain('no-circles');
});
