/** What may import what. `npm run lint` checks it, and type imports count like any other. */

/** Each layer of src/ and the layers that it may import. `model` is open to all. */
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

/** The folders of src/features/. Each may import only those before it. */
const SUBJECTS = `server people history rooms search notifications encryption sending
  messages forms code files`.split(/\s+/);

/** The interface knows an account only by these types, and the panel its host only by those. */
const ACCOUNT_TYPES = '^src/(account/handle|windows/window-state)\\.ts$';
const PANEL_TYPES =
  '^src/view/(panel/requests|forms/form-host|encryption/devices-host|notifications/inbox-host)\\.ts$';

const anyOf = (names) => `(${names.join('|')})`;
const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

const layerRules = Object.entries(LAYERS).map(([layer, below]) => {
  const allowed = [...new Set([layer, ...below, 'model'])];
  return forbid(
    'layers',
    `src/${layer} may import only ${allowed.join(', ')}.`,
    { path: `^src/${layer}/` },
    {
      path: '^(src|webview)/',
      pathNot: [`^src/${anyOf(allowed)}/`, ...(allowed.includes('view') ? [ACCOUNT_TYPES] : [])],
    },
  );
});

const subjectRules = SUBJECTS.slice(0, -1).map((subject, index) =>
  forbid(
    'subjects',
    `features/${subject} may import only the folders before it in ${SUBJECTS.join(', ')}.`,
    { path: `^src/features/${subject}/` },
    { path: `^src/features/${anyOf(SUBJECTS.slice(index + 1))}/` },
  ),
);

export default {
  forbidden: [
    forbid(
      'no-circles',
      'Move what both files need into a third, or ask for a narrower type.',
      {},
      { circular: true },
    ),
    ...layerRules,
    ...subjectRules,
    forbid(
      'library',
      'The library runs without the editor.',
      { path: '^src/core\\.ts$' },
      { path: '^src/(editor|windows|view|code)/' },
    ),
    forbid(
      'panel',
      'The panel imports only src/model, and the types of its requests.',
      { path: '^webview/' },
      { path: '^src/', pathNot: ['^src/model/', PANEL_TYPES] },
    ),
    forbid(
      'panel',
      "The host's code must not be bundled into the panel. Use `import type`.",
      { path: '^webview/' },
      { path: PANEL_TYPES, dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'vscode',
      'Only src/editor and src/extension.ts use vscode.',
      { path: '^(src|webview)/', pathNot: '^src/(editor/|extension\\.ts$)' },
      { path: '(^|/@types/)vscode($|/)' },
    ),
    forbid(
      'toolkit',
      'The toolkit is no longer maintained, so only webview/controls.tsx imports it.',
      { path: '^(src|webview)/', pathNot: '^webview/controls\\.tsx$' },
      { path: '@vscode/webview-ui-toolkit' },
    ),
  ],
  options: {
    tsPreCompilationDeps: 'specify',
    doNotFollow: { path: '(^|/)(node_modules|dist)/' },
  },
};
