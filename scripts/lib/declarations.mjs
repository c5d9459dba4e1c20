/** Writes dist/types, the library's type declarations. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const METHODS = 'dist/types/account/library/operations.d.ts';

/** Leaves only the declarations that the library's entry leads to. The rest are not public. */
function pruneDeclarations() {
  const reached = new Set([join('dist/types/core.d.ts')]);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(
      /(?:from |import[ (])['"](\.[^'"]*)/g,
    ))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  const kept = [...reached].map((file) => [file, readFileSync(file)]);
  rmSync('dist/types', { recursive: true });
  for (const [file, text] of kept) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}

/** The compiler lists the account's methods, but drops comments that are in another file. */
function documentOperations() {
  const sources = readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join('src', name), 'utf8'));
  const found = sources.join().matchAll(/(\/\*\*(?:(?!\*\/)[^])*\*\/)\s*(\w+): operation\(/g);
  const comments = new Map([...found].map(([, comment, name]) => [name, comment]));
  const documented = readFileSync(METHODS, 'utf8').replace(/^ {4}(\w+): \(/gm, (line, name) => {
    if (!comments.has(name))
      throw new Error(`The operation ${name} needs a /** comment */ above it.`);
    return `    ${comments.get(name)}\n${line}`;
  });
  writeFileSync(METHODS, documented);
}

export function writeDeclarations() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
  pruneDeclarations();
  documentOperations();
}
