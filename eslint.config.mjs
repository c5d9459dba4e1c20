import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What these return makes up the account's type, so it is inferred rather than written a second time. */
const DECLARES_OPERATIONS = `:matches(:has(CallExpression[callee.name=/^(operation|editorOperation)$/]),
  [id.name=/^(installFeatures|operationsOf|controlsOf|libraryOperations)$/])`;

/** Every other function that `explicit-function-return-type` would report. */
const NEEDS_RETURN_TYPE = [
  `FunctionDeclaration:not([returnType]):not(${DECLARES_OPERATIONS.replace(/\s+/g, ' ')})`,
  'MethodDefinition[kind=/method|get/] > FunctionExpression:not([returnType])',
  'VariableDeclarator:not([id.typeAnnotation]) > ArrowFunctionExpression:not([returnType])',
  'PropertyDefinition:not([typeAnnotation]) > ArrowFunctionExpression:not([returnType])',
].map((selector) => ({ selector, message: 'Missing return type on function.' }));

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
  {
    files: ['src/{features,account}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'off',
      'no-restricted-syntax': ['error', ...NEEDS_RETURN_TYPE],
    },
  },
);
