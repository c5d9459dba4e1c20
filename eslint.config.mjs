import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Each layer of src/ and the layers it may import. `model` is open to all. */
const LAYERS = {
  model: [],
  handlers: [],
  stanza: ['handlers'],
  connection: ['stanza', 'handlers'],
  omemo: [],
  features: ['omemo', 'connection', 'stanza', 'handlers'],
  archive: [],
  account: ['archive', 'features', 'connection', 'stanza', 'handlers'],
  windows: ['account', 'stanza', 'handlers'],
  code: [],
  view: ['code', 'handlers'],
  api: ['view', 'handlers'],
  editor: ['windows', 'api', 'view', 'code', 'stanza', 'handlers'],
};

const VSCODE = { regex: '^vscode$', message: 'Only src/editor and src/extension.ts use vscode.' };
const TOOLKIT = {
  regex: '^@vscode/webview-ui-toolkit',
  message: 'The toolkit is no longer maintained, so only webview/controls.tsx imports it.',
};
const MODEL_ONLY = { regex: '/src/(?!model/)', message: 'The panel imports only src/model.' };

function forbid(files, ...patterns) {
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function layerRule([layer, below]) {
  const allowed = [...new Set([layer, ...below, 'model'])];
  const upwards = {
    regex: `^\\.\\./(?!(${allowed.join('|')})/)`,
    message: `src/${layer} may import only ${allowed.join(', ')}.`,
  };
  return forbid([`src/${layer}/**`], upwards, TOOLKIT, ...(layer === 'editor' ? [] : [VSCODE]));
}

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**/*.ts', 'webview/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // `return done()` is a plain early exit, and the editor's API is typed by shape on purpose.
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  forbid(['src/core.ts'], VSCODE, {
    regex: '^\\./(editor|windows|view|code)/',
    message: 'The library runs without the editor.',
  }),
  ...Object.entries(LAYERS).map(layerRule),
  forbid(['webview/**'], MODEL_ONLY, VSCODE, TOOLKIT),
  forbid(['webview/controls.tsx'], MODEL_ONLY, VSCODE),
);
