/** Runs vitest and counts what happened. */

/**
 * @typedef {object} Tally
 * @property {number} passed
 * @property {string[]} failed A line for each test, file that did not load, hook and unhandled error.
 * @property {string[]} skipped Full names of the tests that did not run.
 */

/**
 * @param {string[]} args As for `vitest run`.
 * @returns {Promise<Tally>}
 */
export async function runVitest(args) {
  const { parseCLI, startVitest } = await import('vitest/node');
  const { filter, options } = parseCLI(['vitest', 'run', ...args]);
  const { state } = await startVitest('test', filter, options);

  const modules = state.getTestModules();
  const tests = modules.flatMap((module) => [...module.children.allTests()]);
  const suites = modules.flatMap((module) => [module, ...module.children.allSuites()]);
  const whose = (...states) => tests.filter((test) => states.includes(test.result().state));
  const failed = [
    ...whose('failed').map((test) => describe(test, test.result().errors[0])),
    ...suites.flatMap((suite) =>
      suite
        .errors()
        .slice(0, 1)
        .map((error) => describe(suite, error)),
    ),
    ...state.getUnhandledErrors().map((error) => `An unhandled error: ${firstLine(error)}`),
  ];
  // vitest has other reasons to fail, such as a filter that matches no file.
  if (failed.length === 0 && (process.exitCode || modules.length === 0)) failed.push('The run');
  return {
    passed: whose('passed').length,
    failed,
    skipped: whose('skipped', 'pending').map((test) => test.fullName),
  };
}

const firstLine = (error) =>
  String(error?.message ?? error)
    .split('\n')[0]
    .slice(0, 200);

function describe(task, error) {
  const file = (task.module ?? task).relativeModuleId;
  const line = error?.stacks?.find((frame) => frame.file.endsWith(file))?.line;
  return `${[line ? `${file}:${line}` : file, task.fullName ?? []].flat().join(' > ')}: ${firstLine(error)}`;
}

/**
 * The closing lines of a run, and whether it passed.
 * @param {Tally} tally
 * @param {string[]} skippedParts Each with its reason.
 * @param {boolean} strict Counts what was skipped as failed, except what needs more than the checkout.
 */
export function summarise({ passed, failed, skipped }, skippedParts, strict) {
  const required = [
    ...skippedParts,
    ...skipped.filter((name) => !/public vectors|from Git's history/.test(name)),
  ];
  const failures = failed.length + (strict ? required.length : 0);
  const notes = strict
    ? required.map((what) => `Skipped, which fails under CI=true: ${what}`)
    : skippedParts.map((what) => `Skipped: ${what}`);
  return {
    text: [
      ...notes,
      ...failed.map((what) => `Failed: ${what}`),
      `${passed} passed, ${failures} failed`,
    ].join('\n'),
    ok: failures === 0,
  };
}
