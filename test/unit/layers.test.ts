import { ESLint } from 'eslint';
import { expect, it } from 'vitest';

const eslint = new ESLint({
  ruleFilter: ({ ruleId }) => ruleId === 'no-restricted-imports',
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
});

it.each([
  ['src/features/a.ts', '../connection/connection', true],
  ['src/connection/a.ts', '../features/roster', false],
  ['src/archive/a.ts', '../stanza/jid', false],
  ['src/handlers/a.ts', '../stanza/jid', false],
  ['src/editor/a.ts', '../account/engine', false],
  ['src/editor/a.ts', 'vscode', true],
  ['src/view/a.ts', 'vscode', false],
  ['webview/a.tsx', '../src/model/panel', true],
  ['webview/a.tsx', '../src/view/directory', false],
  ['webview/a.tsx', '@vscode/webview-ui-toolkit', false],
])('the linter lets %s import %s: %s', async (filePath, from, allowed) => {
  const [{ messages }] = await eslint.lintText(`import '${from}';`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-imports']);
});
