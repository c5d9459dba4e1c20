/** The Get Started walkthrough in real VS Code. */
import { readFileSync } from 'node:fs';
import { panelFrame } from './journey';
import { showView, soon } from './natter';

const PREFIX = 'natter.natter#start#';

/** Opens it from the welcome view, and so only while signed out. */
export async function openWalkthrough(page) {
  await showView(page);
  await page.locator('.sidebar .welcome-view-content').getByText('Get Started').click();
  const step = (id) => page.locator(`.getting-started-step[data-step-id="${PREFIX}${id}"]`);
  await step('account').waitFor();

  /** Resolves when the step is unfolded and its own picture is shown. */
  async function select(id) {
    if ((await step(id).getAttribute('aria-expanded')) !== 'true')
      await step(id).locator('.step-title').click();
    const svg = readFileSync(`media/walkthrough/${id}.svg`, 'utf8');
    const words = (text) => text.replace(/<[^>]*>|\s/g, '');
    await soon(async () => words(await panelFrame(page).locator('svg').textContent())).toBe(
      words(svg),
    );
  }

  return {
    select,
    /** Follows a button or a link in a step. */
    async choose(id, label) {
      await select(id);
      await step(id).locator('a').getByText(label, { exact: true }).click();
    },
    /** The ids of the steps that are ticked. */
    async done() {
      const ids = await page
        .locator('.getting-started-step .complete')
        .evaluateAll((ticks) => ticks.map((tick) => tick.getAttribute('data-done-step-id')));
      return ids.map((id) => id.replace(PREFIX, ''));
    },
  };
}
