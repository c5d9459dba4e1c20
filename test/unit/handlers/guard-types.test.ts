import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '../../..');

test('the compiler accepts right guards and refuses wrong ones', { timeout: 120_000 }, () => {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const fixture = join(import.meta.dirname, 'guard-types.fixture.ts');
  const declarations = fileNames.filter((name) => name.endsWith('.d.ts'));
  const program = ts.createProgram([fixture, ...declarations], { ...options, rootDir: ROOT });

  const report = ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({}));

  expect(report).toBe('');
});
