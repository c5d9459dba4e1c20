import { expect, it } from 'vitest';
import { DrawnTree } from '../../../../src/view/tree/drawn-tree';

/** A tree of two sections, drawn as the editor would. */
function drawnTree() {
  const state = { sections: { requests: ['eve'], team: ['ana', 'ben'] }, looks: {} };
  const tree = new DrawnTree(
    (row) =>
      row?.children ??
      Object.entries(state.sections).map(([id, people]) => ({
        kind: 'section',
        id,
        children: people.map((one) => ({ kind: 'contact', id: one })),
      })),
    ({ id }) => state.looks[id] ?? id,
  );
  function draw(row) {
    const own = row ? [tree.getTreeItem(row)] : [];
    return row?.kind === 'contact' ? own : [...own, ...tree.getChildren(row).flatMap(draw)];
  }
  draw(undefined);
  return { state, tree, redraw: () => tree.takeStale().map((part) => draw(part).join(' ')) };
}

it.each([
  ['nothing', () => undefined, []],
  ["a row's look", ({ looks }) => (looks.ben = 'BEN'), ['team ana BEN']],
  ["a section's look", ({ looks }) => (looks.team = 'TEAM'), ['TEAM ana ben']],
  ['the order of rows', ({ sections }) => sections.team.reverse(), ['team ben ana']],
  ['a new row', ({ sections }) => sections.requests.push('fay'), ['requests eve fay']],
  ['the sections', ({ sections }) => delete sections.requests, ['team ana ben']],
])('after a change in %s, only that part is drawn again', (_what, change, parts) => {
  const { state, redraw } = drawnTree();
  change(state);
  expect([redraw(), redraw()]).toEqual([parts, []]);
});

it('a part that the editor has yet to draw is told of once, and has its latest rows', () => {
  const { state, tree } = drawnTree();
  state.sections.team = ['cat'];
  const [team] = tree.takeStale();
  state.sections.team = ['dev'];
  expect(tree.takeStale()).toEqual([]);
  expect(tree.getChildren(team)).toMatchObject([{ id: 'dev' }]);
});
