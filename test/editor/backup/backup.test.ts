/** What the lock covers, and taking it all to a new laptop, in order: each step goes on from the last. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { FOR_OMEMO, withOmemo } from '../../support/clients/omemo';
import { startPeer } from '../../support/clients/peer';
import { answerPrompt, quickInput, runCommand } from '../../support/editor/journey';
import {
  chat,
  inSteps,
  panelButton,
  signIn,
  soon,
  startConversation,
  toast,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const ROOM = 'team@rooms.localhost';
const PASSPHRASE = 'correct horse';

describe('the lock and backups in the installed .vsix', () => {
  let server, editor, page, ben, file;

  beforeAll(async () => {
    server = await startProsody();
    for (const name of ['ana', 'cat', 'dev']) await server.register(name, 'secret');
    ben = await withOmemo(await startPeer(server, 'ben', 'secret', FOR_OMEMO), 'legacy');
    editor = await startWorkbench({
      settings: { ...settingsFor(server), 'window.dialogStyle': 'custom' },
    });
    ({ page } = editor);
    file = join(editor.workspaceDir, 'ana.natter-backup');
    await signIn(page, ANA, 'secret');
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => page);

  /** The editor's dialog takes no answer while it is changing folder, and may then rewrite the path. */
  async function chooseFile() {
    const ok = quickInput(page).getByRole('button', { name: 'OK', exact: true });
    const input = quickInput(page).locator('input[type=text]');
    await ok.waitFor();
    const answer = async (within = { timeout: 1000 }) => {
      if ((await input.inputValue(within)) !== file) await input.fill(file, within);
      else await ok.click(within);
    };
    await soon(async () => {
      await answer().catch(() => undefined);
      return quickInput(page).locator('input[type=password]').isVisible();
    }).toBe(true);
  }

  it('what the older OMEMO leaves in clear has an open lock', async () => {
    const { say, row } = await startConversation(page, ben.jid);
    await panelButton(page, 'Turn Encryption On').click();
    await panelButton(page, 'Turn Encryption Off').waitFor();
    await say('Is the release ready?');
    await soon(ben.heard).toHaveLength(1);
    await ben.whisper(ANA, 'Allmost', { id: 'first' });
    await ben.whisper(ANA, 'Almost', {
      beside: '<replace xmlns="urn:xmpp:message-correct:0" id="first"/>',
    });
    await ben.whisper(ANA, '> Almost\nNow it is', {
      id: 'second',
      beside: '<reply xmlns="urn:xmpp:reply:0" id="first"/><thread>release</thread>',
    });
    await ben.sendRaw(
      `<message type="chat" to="${ANA}"><reactions xmlns="urn:xmpp:reactions:0" id="second"><reaction>🎉</reaction></reactions></message>`,
    );
    const mark = (text, name) => row(text).getByTitle(name, { exact: true }).first().waitFor();
    await mark('Almost', 'Which message was edited was not encrypted');
    await mark('Now it is', 'Which message this replies to was not encrypted');
    await mark('Now it is', 'The thread was not encrypted');
    await mark('Now it is', 'Not encrypted');
    expect(
      await row('Now it is')
        .getByRole('img', { name: 'Encrypted', exact: true })
        .getAttribute('title'),
    ).toMatch(/by ben@localhost, on a device that you have not verified/);
  });

  it('a deletion whose target was in clear hides the text, which can be shown or erased', async () => {
    const { log } = chat(page);
    await ben.whisper(ANA, 'Ship it tonight', { id: 'third' });
    await ben.whisper(
      ANA,
      "/me retracted a previous message, but it's unsupported by your client.",
      { beside: '<retract xmlns="urn:xmpp:message-retract:1" id="third"/>' },
    );
    await log.getByText('This message was deleted.').waitFor();
    expect(await log.innerText()).not.toContain('Ship it tonight');
    await panelButton(page, 'hidden text').click();
    await log.getByText('Ship it tonight').waitFor();
    await panelButton(page, 'Erase From This Device').click();
    await panelButton(page, 'hidden text').waitFor({ state: 'detached' });
    expect(await log.innerText()).not.toContain('Ship it tonight');
  });

  it("a room's message waits for members without a device, until it is sent without them", async () => {
    const admin = (query, children) =>
      ben.iq(
        `<iq type="set" to="${ROOM}"><query xmlns="http://jabber.org/protocol/muc#${query}">${children}</query></iq>`,
      );
    const field = (name, value) =>
      `<field var="muc#roomconfig_${name}"><value>${value}</value></field>`;
    await ben.sendRaw(
      `<presence to="${ROOM}/ben"><x xmlns="http://jabber.org/protocol/muc"/></presence>`,
    );
    await admin(
      'owner',
      `<x xmlns="jabber:x:data" type="submit"><field var="FORM_TYPE"><value>http://jabber.org/protocol/muc#roomconfig</value></field>${field('membersonly', 1)}${field('whois', 'anyone')}</x>`,
    );
    for (const name of ['ana', 'cat', 'dev'])
      await admin('admin', `<item affiliation="admin" jid="${name}@localhost"/>`);
    await runCommand(page, 'Natter: Join Room');
    await answerPrompt(page, 'Join Room', ROOM);
    await chat(page).frame.getByRole('heading', { level: 1 }).filter({ hasText: 'team' }).waitFor();
    const { say, row, frame } = chat(page);
    await panelButton(page, 'Turn Encryption On').click();
    await panelButton(page, 'Turn Encryption Off').waitFor();
    await say('For the team');
    await frame.getByText('cat@localhost and dev@localhost have no devices').waitFor();
    await panelButton(page, 'Send Without Them').click();
    await row('For the team').getByRole('img', { name: 'Sent' }).waitFor();
    await runCommand(page, 'View: Close Editor');
  });

  it('Back Up Account asks twice for a passphrase, and writes one file', async () => {
    await runCommand(page, 'Natter: Back Up Account');
    await soon(() => quickInput(page).locator('input[type=text]').inputValue()).toMatch(
      /\.natter-backup$/,
    );
    await chooseFile();
    await answerPrompt(page, 'Choose a passphrase', 'short');
    await answerPrompt(page, 'at least 8', PASSPHRASE);
    await answerPrompt(page, 'Type the passphrase again', 'correct house');
    await answerPrompt(page, 'That is another passphrase', PASSPHRASE);
    await toast(page, 'Messages: 5').waitFor();
    expect(existsSync(file)).toBe(true);
  });

  it('Restore Backup brings back what a new device cannot read, into the open panel', async () => {
    await runCommand(page, 'Natter: Remove Account');
    await page
      .locator('.monaco-dialog-box')
      .getByRole('button', { name: 'Delete History' })
      .click();
    await soon(() => page.locator('.tabs-container .tab').count()).toBe(0);
    await signIn(page, ANA, 'secret');
    const { log, bodies } = await startConversation(page, ben.jid);
    await log.getByText('cannot be read here').waitFor();

    await runCommand(page, 'Natter: Restore Backup');
    await chooseFile();
    await answerPrompt(page, "The backup's passphrase", 'correct house');
    await answerPrompt(page, 'not the passphrase', PASSPHRASE);
    await toast(page, 'Messages added: 5').waitFor();
    await soon(bodies).toEqual(['Is the release ready?', 'Almost', 'Now it is']);
    expect(await log.innerText()).not.toContain('cannot be read here');
  });
});
