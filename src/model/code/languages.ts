/** Maps the language names that people write after a code fence to the editor's language ids. */
const EDITOR_NAMES: Record<string, string | undefined> = {
  js: 'javascript',
  mjs: 'javascript',
  jsx: 'javascriptreact',
  ts: 'typescript',
  tsx: 'typescriptreact',
  py: 'python',
  rb: 'ruby',
  rs: 'rust',
  sh: 'shellscript',
  bash: 'shellscript',
  zsh: 'shellscript',
  shell: 'shellscript',
  yml: 'yaml',
  md: 'markdown',
  cs: 'csharp',
  'c++': 'cpp',
  h: 'c',
  golang: 'go',
  patch: 'diff',
  ps1: 'powershell',
};

export function editorLanguage(written: string): string {
  const name = written.toLowerCase();
  return (Object.hasOwn(EDITOR_NAMES, name) ? EDITOR_NAMES[name] : undefined) ?? name;
}

const FENCE_NAMES: Record<string, string | undefined> = {
  javascriptreact: 'jsx',
  typescriptreact: 'tsx',
  shellscript: 'sh',
  jsonc: 'json',
  plaintext: '',
};

/** The name by which other clients most likely know one of the editor's language ids. */
export function fenceLanguage(id: string): string {
  return (Object.hasOwn(FENCE_NAMES, id) ? FENCE_NAMES[id] : undefined) ?? id;
}

const WELL_KNOWN = new Set(
  `c cpp csharp css dart diff dockerfile elixir go graphql haskell html ini java javascript json jsonc kotlin
  log lua makefile markdown php powershell python ruby rust scala scss shellscript sql swift text toml txt
  typescript typescriptreact javascriptreact xml yaml console`.split(/\s+/),
);

export function isWellKnownLanguage(written: string): boolean {
  return WELL_KNOWN.has(editorLanguage(written));
}
