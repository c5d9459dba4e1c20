/** Runs vitest and counts what happened. */

/**
 * @typedef {object} Tally
 * @property {number} passed
 * @property {number} failed Tests, and also files that did not load, hooks and unhandled errors.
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
  const failed =
    whose('failed').length +
    suites.filter((suite) => suite.errors().length > 0).length +
    state.getUnhandledErrors().length;
  return {
    passed: whose('passed').length,
    // vitest has other reasons to fail, such as a filter that matches no file.
    failed: failed || (process.exitCode || modules.length === 0 ? 1 : 0),
    skipped: whose('skipped', 'pending').map((test) => test.fullName),
  };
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
  const failures = failed + (strict ? required.length : 0);
  const notes = strict
    ? required.map((what) => `Skipped, which fails under CI=true: ${what}`)
    : skippedParts.map((what) => `Skipped: ${what}`);
  return {
    text: [...notes, `${passed} passed, ${failures} failed`].join('\n'),
    ok: failures === 0,
  };
}
