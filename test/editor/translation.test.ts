/** A translation's way into each bundle, with the editor set to German. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { makeScratch } from '../../scripts/lib/scratch.mjs';
import { startPeer } from '../support/clients/peer';
import { answerPrompt, runCommand } from '../support/editor/journey';
import { packTranslated, pseudo } from '../support/editor/languages';
import { chat, inSteps, soon, status } from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';

const ANA = 'ana@localhost';
const PASSWORD = 'secret-1';

describe('in another display language', () => {
  const scratch = makeScratch('translation');
  let server, editor, ben;

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', PASSWORD);
    ben = await startPeer(server, 'ben', 'secret');
    editor = await startWorkbench({
      settings: settingsFor(server),
      vsix: await packTranslated(scratch.dir, 'de'),
      language: 'de',
    });
  });
  afterAll(() =>
    Promise.all([editor?.dispose(), ben?.close(), server?.dispose(), scratch.remove()]),
  );
  inSteps(() => editor.page);

  async function say(text) {
    const name = pseudo('Message');
    const composer = chat(editor.page).frame.getByRole('textbox', { name, exact: true });
    await composer.fill(text);
    await composer.press('Enter');
  }

  it("the prompts, the engine's errors and the status bar are translated", async () => {
    const { page } = editor;
    await runCommand(page, 'Natter: Sign In');
    await answerPrompt(page, pseudo('Your XMPP address'), ANA);
    await answerPrompt(page, pseudo(`The password for ${ANA}`), 'wrong');
    const refusal = `localhost refused the password for ${ANA}. Check the address and the password.`;
    await answerPrompt(page, pseudo(refusal), PASSWORD);
    await status(page, pseudo('Online'));
  });

  it('a panel is translated, and what people say is not', async () => {
    const { page } = editor;
    await runCommand(page, 'Natter: Start Conversation');
    await answerPrompt(page, pseudo('Start Conversation'), ben.jid);
    const { log, bodies } = chat(page);
    await soon(() => log.locator('.beginning').innerText()).toBe(
      pseudo(`This is the start of your conversation with ${ben.jid}.`),
    );
    await say('Online');
    await soon(() => ben.messages.map(({ body }) => body)).toEqual(['Online']);
    await ben.send(ANA, 'Send {0}');
    await soon(bodies).toEqual(['Online', 'Send {0}']);
  });

  it('dates are German', async () => {
    const { log } = chat(editor.page);
    expect(await log.locator('.divider').first().textContent()).toMatch(/^(Heute|Gestern)$/);
    expect(await log.locator('time').first().getAttribute('title')).toMatch(
      /^(\w+tag|Mittwoch), \d+\. \S+ \d{4} um \d\d:\d\d:\d\d$/,
    );
  });

  it("an error from the archive's worker is translated", async () => {
    rmSync(join(editor.globalStorageDir, 'accounts'), { recursive: true });
    await say('nowhere to keep this');
    await soon(() => chat(editor.page).frame.locator('p.error').innerText()).toMatch(
      /«Natter stopped writing to .* took it over\.<\/script>»/,
    );
  });
});
