import { execFileSync } from 'node:child_process';
import { lstatSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { FORMS, isAllMasked, sampleOf } from '../../support/secret-forms.mjs';
import { compare, median, row } from '../figures.mjs';
import { PROGRAMS } from '../storage/archive.mjs';

const DRAWS = 100;
const GROUPS = {
  documented: "formats from services' documentation",
  recalled: 'other formats',
  inContext: 'secrets in settings, code and commands',
};
/** Repeated, each starts a match that cannot end well. */
const AWKWARD = [
  'eyJ-',
  'sk-',
  'token=',
  'password="',
  "pwd='\\",
  'a',
  ' ',
  '://a:',
  'curl -u ',
  ' -p ',
  'curl -ua;',
  'Bearer ',
  '<token>',
  '-----BEGIN PRIVATE KEY-----\n',
  '-----END PRIVATE KEY-----',
];

function load(path) {
  const outfile = resolve(PROGRAMS, `${basename(path, '.ts')}.cjs`);
  buildSync({ entryPoints: [path], bundle: true, platform: 'node', outfile });
  return createRequire(import.meta.url)(outfile);
}

const counted = (figure, count, all, unit) => ({
  ...row(figure, [[count, all]], unit),
  measured: `${count} ${unit}`,
  beside: `${all} ${unit}`,
  spread: '',
});

function* hitFigures({ maskSecrets }) {
  for (const [group, forms] of Object.entries(FORMS)) {
    let hits = 0;
    for (const [service, form] of forms) {
      const samples = Array.from({ length: DRAWS }, (_, seed) => sampleOf(form, seed));
      const { length } = samples.filter((one) => isAllMasked(maskSecrets(one.text), form, one));
      if (length < DRAWS)
        console.log(`Missed ${DRAWS - length} of ${DRAWS}: ${service} ${JSON.stringify(form)}`);
      hits += length;
    }
    yield counted(
      `Found and wholly masked, of ${forms.length} ${GROUPS[group]}`,
      hits,
      forms.length * DRAWS,
      'samples',
    );
  }
}

/** Prints where each alarm is, for someone to judge, but not what it found. */
async function* alarmFigures({ findSecrets }, { readTextFile }, repository) {
  const name = basename(repository);
  const listed = execFileSync('git', ['ls-files', '-z'], { cwd: repository, maxBuffer: Infinity });
  const count = { files: 0, lines: 0, alarmedFiles: 0, alarmedLines: 0 };
  for (const path of listed.toString().split('\0')) {
    const whole = join(repository, path);
    const file =
      lstatSync(whole, { throwIfNoEntry: false })?.isFile() && (await readTextFile(whole));
    if (!file) continue;
    const lineAt = (offset) => file.text.slice(0, offset).split('\n').length;
    const lines = new Set(findSecrets(file.text).map(({ start }) => lineAt(start)));
    if (lines.size > 0)
      console.log(`Alarm: ${name}/${path}:${[...lines].sort((a, b) => a - b).join()}`);
    count.files++;
    count.lines += lineAt(file.text.length - 1);
    count.alarmedFiles += Math.sign(lines.size);
    count.alarmedLines += lines.size;
  }
  yield counted(
    `Files with an alarm in ${name}, to its text files`,
    count.alarmedFiles,
    count.files,
    'files',
  );
  yield counted(
    `Lines with an alarm in ${name}, to their lines`,
    count.alarmedLines,
    count.lines,
    'lines',
  );
}

async function growthFigure({ maskSecrets }) {
  const timed = (unit, size) => {
    const text = unit.repeat(size / unit.length);
    return () => {
      const start = process.cpuUsage();
      maskSecrets(text);
      const { user, system } = process.cpuUsage(start);
      return (user + system) / 1000;
    };
  };
  const all = [];
  for (const unit of AWKWARD)
    all.push(await compare(5, timed(unit, 1_000_000), timed(unit, 100_000)));
  const growth = (pairs) => median(pairs.map(([tenfold, usual]) => tenfold / usual));
  const [worst] = all.sort((a, b) => growth(b) - growth(a));
  return row(
    'Masking the most awkward text, 1,000,000 characters to 100,000: CPU',
    worst,
    'ms',
    20,
  );
}

export async function* secretFigures(_, repositories) {
  const [secrets, files] = ['src/code/secrets.ts', 'src/view/code/text-file.ts'].map(load);
  yield* hitFigures(secrets);
  for (const repository of repositories) yield* alarmFigures(secrets, files, repository);
  yield await growthFigure(secrets);
}
