/** The figures of one repository's history. `note` is given each case in which Natter and Git disagree. */
import { basename } from 'node:path';
import { checkoutOf, MODES } from './checkout';
import { replayPatches } from './patches';
import { replaySnippets } from './snippets';

function share(figure, measured, beside, { least, most } = {}) {
  const ratio = measured / beside;
  const isMet = ratio >= (least ?? 0) && ratio <= (most ?? Infinity);
  const target = least === undefined ? (most ?? '') : `${least} or more`;
  const met = target === '' ? '' : isMet ? 'yes' : 'NO';
  return { figure, measured, beside, ratio: Number(ratio.toFixed(3)), spread: '', target, met };
}

export async function* replay(repository, scratch, note) {
  const checkout = checkoutOf(repository, scratch);
  const snippets = await replaySnippets(checkout, note);
  const patches = await replayPatches(checkout, note);
  for (const [mode, { label }] of Object.entries(MODES)) {
    const name = `${basename(repository)}, ${label}`;
    // Without the sender's commit there is nothing to follow or to merge, so only harm has a target.
    const ifCommit = (target) => (mode === 'text' ? {} : target);
    const { found, asked, wrong, takenForSame } = snippets[mode];
    const [applied, differing] = [patches.applied[mode], patches.differing[mode]];
    yield share(
      `${name}: patches applied of ${patches.count}, to git apply -3`,
      applied,
      patches.git,
      ifCommit({ least: 1 }),
    );
    yield share(`${name}: the same, within 20 commits`, patches.appliedNear[mode], patches.gitNear);
    yield share(`${name}: applied results that differ from Git's`, differing, applied, { most: 0 });
    yield share(
      `${name}: snippets found ${snippets.later} commits later`,
      found,
      snippets.count,
      ifCommit({ least: 0.95 }),
    );
    yield share(`${name}: snippets asked about`, asked, snippets.count);
    yield share(`${name}: snippets opened at a wrong place`, wrong, snippets.count, { most: 0.01 });
    yield share(
      `${name}: snippets that Git calls gone, opened as the same`,
      takenForSame,
      snippets.rewritten,
    );
  }
}
