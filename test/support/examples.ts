/** The fenced examples in the manual. */
import { readdirSync, readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';

export const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];

export const EXAMPLES = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^(`{3,})(\w*)\n(.*?)\n\1$/gms)].map(
    ([, , language, code]) => ({ page, language, code }),
  ),
);

export const exampleIn = (page, language) =>
  EXAMPLES.find((one) => one.page === page && one.language === language).code;

export const toCommonJs = (code) => transformSync(code, { loader: 'ts', format: 'cjs' }).code;
