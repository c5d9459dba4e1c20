import { describe, expect, it } from 'vitest';
import { readDraft, writeDraft } from '../../../../src/model/sending/draft';
import { onlineDirectory } from '../../../support/directory';
import { openPanel } from '../../../support/panel';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';
const cards = ['`a.js:1`\n```js\none();\n```', '```\nFAIL\n```'];
const postedAs = (panel, wanted) => panel.posted.filter(({ kind }) => kind === wanted);

describe('cards', () => {
  it('come from what is shared, and not from words', async () => {
    const panel = await openPanel(await onlineDirectory());
    const file = { name: 'output.txt', text: 'all' };
    panel.host.commands.compose(cards[0]);
    panel.host.commands.share(cards[1], undefined, file);
    await eventually(() => postedAs(panel, 'compose')).toEqual([
      { kind: 'compose', text: cards[0] },
      { kind: 'compose', text: cards[1], isCard: true, file },
    ]);
  });

  it('are stored with the draft, and sent below its words', async () => {
    const context = await onlineDirectory();
    const first = await openPanel(context);
    first.host.receive({ kind: 'draft', text: writeDraft({ words: 'Why?', cards }) });
    first.host.dispose();
    await eventually(() => context.account.draft(BEN)).not.toBe('');
    const second = await openPanel(context);
    const [{ draft }] = postedAs(second, 'start');
    expect(readDraft(draft)).toEqual({ words: 'Why?', cards });
    second.host.receive({ kind: 'send', text: draft });
    await eventually(second.bodies).toEqual([['Why?', ...cards].join('\n')]);
    await eventually(() => context.account.draft(BEN)).toBe('');
  });

  it('are cards again after a send that fails, even if the panel has gone', async () => {
    const context = await onlineDirectory();
    const panel = await openPanel(context);
    const draft = { words: 'x'.repeat(70_000), cards };
    panel.host.receive({ kind: 'send', text: writeDraft(draft) });
    panel.host.dispose();
    await eventually(async () => readDraft(await context.account.draft(BEN))).toEqual(draft);
  });

  it('stay when a slash command runs, or fails', async () => {
    const context = await onlineDirectory();
    const panel = await openPanel(context);
    const stored = async () => readDraft(await context.account.draft(BEN));
    panel.host.receive({ kind: 'slash', text: writeDraft({ words: '/search retry', cards }) });
    await eventually(stored).toEqual({ words: '', cards });
    expect(panel.ran).toEqual([['searchMessages', 'retry']]);
    panel.host.receive({ kind: 'slash', text: writeDraft({ words: '/leave', cards }) });
    await eventually(stored).toEqual({ words: '/leave', cards });
    expect(postedAs(panel, 'error')).toMatchObject([{ unsent: '/leave' }]);
    expect(panel.bodies()).toEqual([]);
  });
});
