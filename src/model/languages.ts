/** What people write after a fence, where the editor has another name for it. */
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
