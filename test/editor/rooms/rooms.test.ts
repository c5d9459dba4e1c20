/** A team's room, in order: each step goes on from the last. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { enter, hostRoom } from '../../support/clients/rooms';
import { answerPrompt, panelFrame, runCommand } from '../../support/editor/journey';
import {
  chat,
  editorTabs,
  inSteps,
  showView,
  signIn,
  showStrangers,
  soon,
  status,
  toast,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { DEPLOY_BOT } from '../../support/messages/forms';
import { portrait, sha1 } from '../../support/messages/pictures';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const TEAM = 'platform-team@rooms.localhost';

describe('rooms in the installed .vsix', () => {
  let server, editor, ben, election;

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', 'secret');
    ben = await startPeer(server, 'ben', 'secret', {
      plugins: ['xep_0004', 'xep_0050', 'xep_0115'],
    });
    editor = await startWorkbench({ settings: settingsFor(server) });
    await signIn(editor.page, ANA, 'secret');
    await showView(editor.page);
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => editor.page);

  const occupants = () =>
    chat(editor.page).frame.getByRole('listbox', { name: 'Occupants' }).getByRole('option');
  const showing = (name) =>
    chat(editor.page).frame.getByRole('heading', { level: 1 }).filter({ hasText: name }).waitFor();

  it('a team room is created, and a colleague invited', async () => {
    const { page } = editor;
    await runCommand(page, 'Natter: Create Room');
    await answerPrompt(page, 'Create Room', 'Private');
    await answerPrompt(page, "The room's name", 'Platform team');
    await showing('Platform team');
    await runCommand(page, 'Natter: Invite to Room');
    await answerPrompt(page, 'Invite to Platform team', ben.jid);
    await ben.nextStanza((xml) => xml.includes('<invite'));

    const picture = portrait([38, 110, 170]);
    await ben.iq(
      `<iq type="set"><vCard xmlns="vcard-temp"><PHOTO><TYPE>image/png</TYPE><BINVAL>${picture.toString('base64')}</BINVAL></PHOTO></vCard></iq>`,
    );
    election = await enter(
      ben,
      TEAM,
      'Ben B',
      `<x xmlns="vcard-temp:x:update"><photo>${sha1(picture)}</photo></x>`,
    );
    await soon(() => occupants().locator('bdi, .tag').allInnerTexts()).toEqual([
      'ana',
      'Owner',
      'Ben B',
      '',
    ]);
    const avatarLook = () =>
      occupants()
        .last()
        .locator('.avatar')
        .evaluate((element) => getComputedStyle(element).backgroundImage);
    await soon(avatarLook).toContain(picture.toString('base64'));
    const { log } = chat(page);
    expect(await log.getByText('Ben B joined.').isVisible()).toBe(false);
    await log.getByText('1 joined').click();
    await log.getByText('Ben B joined.').waitFor();
  });

  it('@ completes a nickname, and a mention is marked', async () => {
    const { keyboard } = editor.page;
    const { composer, log, frame } = chat(editor.page);
    await composer.focus();
    await keyboard.type('Welcome @b');
    await frame
      .getByRole('listbox', { name: 'Nicknames' })
      .getByRole('option', { name: 'Ben B' })
      .waitFor();
    await keyboard.press('Enter');
    await keyboard.type('!');
    await keyboard.press('Enter');
    const { xml } = await ben.nextMessage(({ body }) => body === 'Welcome @Ben B !');
    expect(xml).toContain(`uri="xmpp:${ben.jid}"`);
    await election.say('Thanks, ana. Bananas?');
    await soon(() => log.locator('mark').allInnerTexts()).toEqual(['ana']);
    expect(await log.locator('.sender').allInnerTexts()).toEqual(['You', 'Ben B']);
  });

  it('the subject and the settings are changed', async () => {
    const { page } = editor;
    await chat(page).frame.getByRole('button', { name: 'Room Actions' }).click();
    await answerPrompt(page, 'Platform team', 'Set Subject');
    await answerPrompt(page, 'is about now', 'Release 4.2');
    await chat(page)
      .frame.getByRole('button', { name: 'Change the subject: Release 4.2' })
      .waitFor();

    await runCommand(page, 'Natter: Configure Room');
    await panelFrame(page).getByRole('textbox', { name: 'Title' }).fill('Platform');
    await panelFrame(page).getByRole('button', { name: 'Submit' }).click();
    await soon(() => editorTabs(page)).toEqual(['Platform']);
  });

  it('a restart comes back to the room, with what was missed', async () => {
    await editor.restart();
    await election.say('still there?');
    await status(editor.page, 'Online');
    await soon(chat(editor.page).bodies).toEqual([
      'Welcome @Ben B !',
      'Thanks, ana. Bananas?',
      'still there?',
    ]);
    await soon(() => occupants().count()).toBe(2);
  });

  it('an occupant is written to privately, and kicked', async () => {
    const { page } = editor;
    await occupants().last().click();
    await answerPrompt(page, 'Ben B', 'Message Privately');
    await showing('Ben B (in Platform)');
    await chat(page).say('between us');
    expect(await ben.nextMessage(({ body }) => body === 'between us')).toMatchObject({
      type: 'chat',
    });

    await showView(page);
    await treeRow(page, /^Platform/).click();
    await occupants().last().click();
    await answerPrompt(page, 'Ben B', 'Kick');
    await answerPrompt(page, 'A reason', 'Only a test');
    await chat(page)
      .log.getByText(/Ben B was removed.*Only a test/)
      .waitFor();
  });

  it("a channel is found in the server's list, past a taken nickname and a password, and notifies on mentions", async () => {
    const { page } = editor;
    const { room, host } = await hostRoom(ben, { roomname: 'Announcements', roomsecret: 'sesame' });
    await enter(await startPeer(server, 'cat', 'secret'), room, 'ana', '', 'sesame');
    await runCommand(page, 'Natter: Join Room');
    await page.locator('.quick-input-list').getByText('Announcements').waitFor();
    await answerPrompt(page, 'Join Room', 'Announ');
    await answerPrompt(page, 'needs a password', 'sesame');
    await answerPrompt(page, 'Choose another nickname', 'annie');
    await showing('Announcements');

    await treeRow(page, /^Platform/).click();
    await showing('Platform');
    await host.say('chatter');
    await host.say('annie, look');
    await toast(page, 'Announcements: ben: annie, look').waitFor();
    await treeRow(page, 'Announcements, 1 mention, 2 unread').click();
    expect(await toast(page, 'chatter').count()).toBe(0);

    await host.admin('nick="annie" role="none"', 'Quiet, please');
    const banner = chat(page).frame.locator('.banner');
    await banner.getByText(/You were removed.*Quiet, please/).waitFor();
    await banner.getByRole('button').click();
    await banner.waitFor({ state: 'detached' });
    await runCommand(page, 'Natter: Leave Room');
    await banner.getByText('You have left this room').waitFor();
  });

  it('an invitation and a link each lead into a room', async () => {
    const { page } = editor;
    const [design, ops] = [
      await hostRoom(ben, { roomname: 'Design' }),
      await hostRoom(ben, { roomname: 'Ops' }),
    ];
    await ben.send(ANA, `See xmpp:${ops.room}?join.`);
    await ben.sendRaw(
      `<message to="${ANA}"><x xmlns="jabber:x:conference" jid="${design.room}"/></message>`,
    );
    await showStrangers(page);
    await treeRow(page, `${ben.jid}, 2 unread`).click();
    await chat(page).log.getByRole('button', { name: 'Join', exact: true }).click();
    await showing('Design');
    await treeRow(page, /^ben@localhost/).click();
    await chat(page).log.getByText('Accepted.').waitFor();
    await chat(page)
      .log.getByRole('button', { name: `xmpp:${ops.room}?join`, exact: true })
      .click();
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Join' }).click();
    await showing('Ops');
  });

  it("a bot's command runs from the palette", async () => {
    const { page } = editor;
    await ben.run(DEPLOY_BOT);
    await runCommand(page, 'Natter: Run Server or Bot Command');
    await page.locator('.quick-input-list').getByText('Ask Another Address').click();
    await answerPrompt(page, 'a bot or a service', ben.fullJid);
    await page.locator('.quick-input-list').getByText('Deploy').click();
    const form = panelFrame(page);
    await form.getByRole('button', { name: 'Next' }).click();
    await form.getByRole('alert').filter({ hasText: 'Service: This is required.' }).waitFor();
    await form.getByRole('textbox', { name: 'Service' }).fill('web');
    await form.getByRole('button', { name: 'Next' }).click();
    await form.getByText('Deploy web?').waitFor();
    await form.getByRole('button', { name: 'Submit' }).click();
    await form.getByText('Deployed web').waitFor();
  });
});
