// Writes dist/: the extension, its engine, the library, the archive's worker and the panel.
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as esbuild from 'esbuild';
import { writeDeclarations } from './lib/declarations.mjs';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));
const watch = process.argv.includes('--watch');

/** Keeps the XMPP stack out of extension.js, which loads it only once there is an account. */
const separateEngine = {
  name: 'separate-engine',
  setup(build) {
    build.onResolve({ filter: /\/windows\/engine$/ }, () => ({
      path: './engine.js',
      external: true,
    }));
  },
};

/** A panel's page preloads the font, and so must know its whole address. */
const fontWithoutQuery = {
  name: 'font-without-query',
  setup(build) {
    build.onResolve({ filter: /\.ttf\?/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path.split('?')[0]),
    }));
  },
};

let running = 0;
const announce = {
  name: 'announce',
  setup(build) {
    build.onStart(() => void (running++ === 0 && console.log('[watch] build started')));
    build.onEnd(() => void (--running === 0 && console.log('[watch] build finished')));
  },
};

/** The editor's windows share accounts only if their builds have the same id. */
function describeBuild() {
  const hash = createHash('sha256');
  const sources = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const name of sources.sort()) hash.update(readFileSync(join('src', name)));
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  return { version, id: `${version} ${hash.digest('hex').slice(0, 16)}` };
}

const shared = {
  bundle: true,
  outdir: 'dist',
  metafile: true,
  sourcemap: watch,
  minifyWhitespace: !watch,
  minifySyntax: !watch,
  logLevel: 'warning',
};

const builds = [
  {
    ...shared,
    entryPoints: {
      extension: 'src/extension.ts',
      engine: 'src/windows/engine.ts',
      core: 'src/core.ts',
      'archive-worker': 'src/archive/worker.ts',
    },
    define: { NATTER_BUILD: JSON.stringify(describeBuild()) },
    platform: 'node',
    target: 'node20',
    // The editor's extension host loads CommonJS only through require.
    supported: { 'dynamic-import': false },
    // The last two are native add-ons that ws uses if they happen to be installed.
    external: ['vscode', 'bufferutil', 'utf-8-validate'],
    plugins: [separateEngine, ...(watch ? [announce] : [])],
  },
  {
    ...shared,
    entryPoints: [
      { in: 'webview/main.tsx', out: 'panel' },
      { in: 'webview/code/highlighter.ts', out: 'highlighter' },
      { in: 'media/panel.css', out: 'panel' },
    ],
    target: 'chrome132',
    minifyIdentifiers: !watch,
    loader: { '.ttf': 'file' },
    assetNames: '[name]',
    plugins: [fontWithoutQuery, ...(watch ? [announce] : [])],
  },
];

/** The licence of every package that went into a bundle. */
function notices(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []),
  );
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license, author } = JSON.parse(
      readFileSync(join(folder, 'package.json'), 'utf8'),
    );
    if (/GPL/.test(license)) throw new Error(`${name} is under ${license} and cannot be bundled.`);
    const texts = readdirSync(folder)
      .filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim());
    const credit = author ? `, by ${author.name ?? author}` : '';
    return [`${name} ${version} (${license ?? 'see below'})${credit}`, ...texts].join('\n\n');
  });
  return `Natter includes these packages.\n\n${sections.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

/** Without an account the editor loads only extension.js, which must have none of these in it. */
function checkActivation([{ metafile }]) {
  const inputs = Object.keys(metafile.outputs['dist/extension.js'].inputs);
  const heavy = inputs.find((input) => /node_modules\/(@xmpp|sql\.js|saxes|ws)\//.test(input));
  if (heavy) throw new Error(`extension.js has ${heavy} in it. Import that from the engine.`);
}

mkdirSync('dist', { recursive: true });
rmSync('dist/types', { recursive: true, force: true });
copyFileSync('node_modules/sql.js/dist/sql-wasm.wasm', 'dist/sql-wasm.wasm');

if (watch) {
  for (const options of builds) await (await esbuild.context(options)).watch();
} else {
  const results = await Promise.all(builds.map((options) => esbuild.build(options)));
  writeFileSync('dist/NOTICES.txt', notices(results));
  writeDeclarations();
  checkActivation(results);
}
