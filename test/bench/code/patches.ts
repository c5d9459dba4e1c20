/** Applies a repository's own commits to trees near them, with Natter and then with Git. */
import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { conflictsIn, fitPatch } from '../../../src/code/patches/fit-patch';
import { readPatch } from '../../../src/code/patches/read-patch';
import { pathFrom } from '../../../src/code/workspace';
import { LIMITS } from '../../../src/model/limits';
import { MODES } from './checkout';

const PATCHES = 300;
const asEdited = (text) => text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');

/** `files` has the new text of each file that changed, or null if it is gone. */
async function byNatter(workspace, text, commit) {
  try {
    const [fit] = await fitPatch(workspace, readPatch(text), { commit });
    const entries = fit.changes.flatMap(({ from, to, after }) => [
      ...(from && from !== to ? [[pathFrom(fit.root, from), null]] : []),
      ...(to ? [[pathFrom(fit.root, to), asEdited(after)]] : []),
    ]);
    return {
      isClean: conflictsIn(fit) === 0,
      files: Object.fromEntries(entries),
      why: 'a conflict',
    };
  } catch ({ code, message, stack }) {
    if (code !== 'bad-input') throw new Error(stack);
    return { isClean: message.includes('these changes already'), files: {}, why: message };
  }
}

function byGit({ root, run, ask, goTo }, args, input?) {
  const isClean = run(args, input).status === 0;
  const paths = ask('diff', '--name-only', '--no-renames', '--ignore-submodules', '-z', 'HEAD')
    .split('\0')
    .slice(0, -1);
  const entries = (isClean ? paths : []).flatMap((path) => {
    const file = join(root, path);
    const before = run(['cat-file', 'blob', `HEAD:${path}`]);
    const after = lstatSync(file, { throwIfNoEntry: false })?.isFile()
      ? asEdited(readFileSync(file, 'utf8'))
      : null;
    // Natter warns that it leaves submodules, modes and line ends as they are.
    return before.status === 0 && after === asEdited(before.stdout.toString())
      ? []
      : [[path, after]];
  });
  goTo('HEAD');
  return { isClean, files: Object.fromEntries(entries) };
}

const isSame = (one, other) =>
  [...Object.keys(one), ...Object.keys(other)].every((path) => one[path] === other[path]);

/** In turn: the tree that a commit was made from; an older one; a newer one, with the commit reversed; and a far one. */
function nextCase({ commits, between }, count) {
  const at = between(0, commits.length - 2);
  const [near, far] = [between(5, 20), between(21, 200)];
  const [commit, parent] = commits.slice(at);
  const back = (away) => ({ base: parent, theirs: commit, tree: commits[at + 1 + away] });
  const ahead = (away) => ({ base: commit, theirs: parent, tree: commits[at - away] });
  return [back(0), back(near), ahead(near), { ...(far % 2 ? back : ahead)(far), isFar: true }][
    count % 4
  ];
}

export async function replayPatches(checkout, note) {
  const zeros = () => Object.fromEntries(Object.keys(MODES).map((mode) => [mode, 0]));
  const tally = {
    count: 0,
    git: 0,
    gitNear: 0,
    applied: zeros(),
    appliedNear: zeros(),
    differing: zeros(),
  };
  for (let tries = 0; tally.count < 4 * PATCHES && tries < 30 * PATCHES; tries++) {
    const { base, theirs, tree, isFar } = nextCase(checkout, tally.count);
    const bytes = checkout.run(['diff', '--find-renames', base, theirs]).stdout;
    if (!tree || bytes.length === 0 || bytes.length > LIMITS.outgoingStanzaBytes) continue;
    tally.count++;
    checkout.goTo(tree);
    const results = {};
    for (const mode of Object.keys(MODES))
      results[mode] = await byNatter(checkout.workspaceIn(mode), bytes.toString(), base);
    const applied = byGit(checkout, ['apply', '-3'], bytes);
    tally.git += Number(applied.isClean);
    tally.gitNear += Number(applied.isClean && !isFar);
    // `git apply` follows no renames, and a merge of the same three trees does.
    const judge = applied.isClean
      ? applied
      : byGit(checkout, ['merge-recursive', base, '--', 'HEAD', theirs]);
    for (const [mode, { isClean, files, why }] of Object.entries(results)) {
      const name = `${mode}: ${base.slice(0, 10)}..${theirs.slice(0, 10)} on ${tree.slice(0, 10)}`;
      const differs = isClean && !(judge.isClean && isSame(files, judge.files));
      tally.applied[mode] += Number(isClean);
      tally.appliedNear[mode] += Number(isClean && !isFar);
      tally.differing[mode] += Number(differs);
      if (differs)
        note(`${name} DIFFERS from ${judge.isClean ? "Git's result" : "Git's conflict"}`);
      else if (judge.isClean && !isClean && mode !== 'text')
        note(`${name} is not applied, as by git ${applied.isClean ? 'apply' : 'merge'}: ${why}`);
    }
  }
  return tally;
}
