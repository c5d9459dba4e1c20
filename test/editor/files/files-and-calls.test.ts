/** What other clients send and refuse, in order: each step goes on from the last. */
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { hostRoom } from '../../support/clients/rooms';
import { peerPuts } from '../../support/clients/uploads';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import { chat, inSteps, signIn, soon, toast } from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { sendEach } from '../../support/messages/every-message';
import { body, linkTo, outOfBand, propose, signal, stateless } from '../../support/messages/parts';
import { portrait } from '../../support/messages/pictures';
import { replaces, retracts } from '../../support/messages/wire';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const LOOKS = [
  ['light', 'Light Modern', 1100],
  ['high-contrast', 'Default High Contrast', 1100],
  ['dark', 'Dark Modern', 1100],
  ['narrow', 'Dark Modern', 640],
];

describe('files, calls and refusals in the installed .vsix', () => {
  let server, editor, page, ben, phone;

  beforeAll(async () => {
    server = await startProsody({ config: 'muc_occupant_id = false' });
    ben = await startPeer(server, 'ben', 'secret');
    phone = await startPeer(server, 'ana', 'secret', { resource: 'phone' });
    await phone.iq(
      `<iq type="set"><query xmlns="jabber:iq:roster"><item jid="${ben.jid}" name="Ben"/></query></iq>`,
    );
    editor = await startWorkbench({
      settings: { ...settingsFor(server), 'files.simpleDialog.enable': true },
    });
    page = editor.page;
    await page.setViewportSize({ width: 1100, height: 1500 });
    await signIn(page, ANA, 'secret');
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), phone?.close(), server?.dispose()]));
  inSteps(() => page);

  const card = (name) => chat(page).log.getByRole('group', { name });
  const calls = () => chat(page).log.locator('.call .outcome').allInnerTexts();

  it('a call is told as it rings, and again when it is missed', async () => {
    await sendEach(ben, ANA, [['1', propose('1')]]);
    await toast(page, 'Ben is calling').waitFor();
    await sendEach(ben, ANA, [['2', signal('retract', '1')]]);
    await toast(page, 'Ben: Missed call').waitFor();
    await runCommand(page, 'Notifications: Clear All Notifications');
    await runCommand(page, 'Natter: Start Conversation');
    await answerPrompt(page, 'Start Conversation', ben.jid);
    await soon(calls).toEqual(['Missed call']);
  });

  it('a call that is answered on the phone stops ringing', async () => {
    await sendEach(ben, ANA, [['3', propose('2', 'video')]]);
    await soon(calls).toEqual(['Missed call', 'Ben is calling with video']);
    await sendEach(phone, ben.fullJid, [['4', signal('proceed', '2')]]);
    await soon(calls).toEqual(['Missed call', 'Call answered on another device']);
    await sendEach(ben, ANA, [['5', signal('finish', '2')]]);
    await soon(calls).toEqual(['Missed call', expect.stringMatching(/^Video call ended \d+ s$/)]);
  });

  it('each file has its picture and its caption, and is saved by its own button', async () => {
    const before = await peerPuts(ben, server, 'before.png', portrait([200, 100, 50]));
    const after = await peerPuts(ben, server, 'after.png', portrait([38, 110, 170]));
    await sendEach(ben, ANA, [
      [
        'two',
        body(`The new avatar\n${before}\n${after}`) +
          outOfBand(before, 'As it &lt;b>was') +
          outOfBand(after, 'As it will be, see https://example.org/avatars'),
      ],
    ]);
    const source = (name) => card(name).getByRole('img').getAttribute('src');
    expect(await source('before.png')).toContain(portrait([200, 100, 50]).toString('base64'));
    expect(await source('after.png')).toContain(portrait([38, 110, 170]).toString('base64'));
    expect(await chat(page).bodies()).toEqual([
      'The new avatar',
      'As it <b>was',
      'As it will be, see https://example.org/avatars',
    ]);

    await card('after.png').getByRole('button', { name: 'Save File' }).click();
    const input = page.locator('.quick-input-box input');
    const target = join(editor.workspaceDir, 'saved.png');
    await soon(() => input.inputValue()).toContain('after.png');
    await input.fill(target);
    // The dialog ignores Enter while it is still listing the folder.
    await soon(async () => {
      if (await input.isVisible()) await page.keyboard.press('Enter');
      return existsSync(target) && readFileSync(target);
    }).toEqual(portrait([38, 110, 170]));
  });

  it('an edit replaces a file, and one without a link says so', async () => {
    const about = '<size>48213</size><desc>Load since Monday</desc>';
    await sendEach(ben, ANA, [['wrong', outOfBand(linkTo('payroll.pdf'))]]);
    await card('payroll.pdf').waitFor();
    await sendEach(ben, ANA, [
      [
        'right',
        stateless('load-report-for-the-second-quarter-by-region-and-service.pdf', { about }) +
          stateless('raw.csv', { sources: '' }) +
          replaces('wrong'),
      ],
    ]);
    await card('load-report').getByText('Load since Monday').waitFor();
    await card('raw.csv').getByText('No link to this file has come yet.').waitFor();
    expect(await card('payroll.pdf').count()).toBe(0);
    await chat(page).row('raw.csv').getByRole('button', { name: 'edited' }).click();
    await chat(page).row('raw.csv').getByRole('listitem').getByText('payroll.pdf').waitFor();
  });

  it('a deletion, an edit and a reaction that are refused say so, with the reason', async () => {
    const { say, row, composer } = chat(page);
    async function refuse(element, words) {
      const xml = await ben.nextStanza((one) => one.includes(`<${element} `));
      const [id, from] = ['id', 'from'].map((name) => new RegExp(` ${name}="(.*?)"`).exec(xml)[1]);
      const ns = 'urn:ietf:params:xml:ns:xmpp-stanzas';
      await ben.sendRaw(
        `<message type="error" id="${id}" to="${from}"><error type="cancel"><not-allowed xmlns="${ns}"/><text xmlns="${ns}">${words}</text></error></message>`,
      );
    }
    for (const text of ['Wrong window', 'At tree']) {
      await say(text);
      await row(text).getByRole('img', { name: 'Sent' }).waitFor();
    }
    await row('At tree').press('e');
    await soon(() => composer.inputValue()).toBe('At tree');
    await say('At three');
    await refuse('replace', 'Too old to edit');
    await row('Your edit was not delivered.').getByText('Too old to edit').waitFor();

    await row('Wrong window').press('Delete');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Delete' }).click();
    await refuse('retract', 'This network cannot delete messages');
    await row('Wrong window')
      .getByText(/^Not deleted\..*cannot delete messages/)
      .waitFor();

    await row('The new avatar').press('+');
    await page.keyboard.type('tada');
    await page.keyboard.press('Enter');
    await refuse('reactions', 'Only 👍 is allowed');
    await row('The new avatar')
      .getByText(/^Your reaction was not delivered\..*Only 👍/)
      .waitFor();
    expect(await row('The new avatar').getByRole('button', { name: /🎉/ }).count()).toBe(0);
  });

  it.each(LOOKS)(
    'all of it fits, with no serious fault of accessibility: %s',
    async (name, theme, width) => {
      const { frame, log } = chat(page);
      if (name === LOOKS[0][0]) {
        await runCommand(page, 'Notifications: Clear All Notifications');
        await sendEach(ben, ANA, [['6', propose('3')]]);
      }
      await soon(calls).toHaveLength(3);
      await page.setViewportSize({ width, height: 1500 });
      await page.mouse.move(0, 0);
      await editor.setSettings({ 'workbench.colorTheme': theme });
      await soon(() => frame.locator('body').getAttribute('data-vscode-theme-id')).toBe(theme);
      await soon(() =>
        log.evaluate((one) => one.scrollHeight - one.clientHeight - one.scrollTop),
      ).toBeLessThan(4);
      const { violations } = await frame
        .locator('body')
        .evaluate(`(async () => { ${axe.source}; return axe.run(); })()`);
      mkdirSync('.cache/screenshots', { recursive: true });
      await page.screenshot({ path: `.cache/screenshots/files-and-calls-${name}.png` });
      const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
      expect(
        serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`)),
      ).toEqual([]);
      expect(await log.evaluate((one) => one.scrollWidth - one.clientWidth)).toBe(0);
    },
  );

  it('in a room without occupant ids, both sides are told that a deletion cannot be checked', async () => {
    await page.setViewportSize({ width: 1100, height: 720 });
    const { room, host } = await hostRoom(ben);
    await runCommand(page, 'Natter: Join Room');
    await answerPrompt(page, 'Join Room', room);
    const { frame, row, say } = chat(page);
    await frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();
    await host.say('Meant for another room');
    const echo = await ben.nextMessage(({ body }) => body === 'Meant for another room');
    await host.send(retracts(/<stanza-id [^>]*\bid="(.*?)"/.exec(echo.xml)[1]));
    await row('Meant for another room').getByText('The room cannot prove').waitFor();

    await say('Mine too');
    await row('Mine too').getByRole('img', { name: 'Sent' }).waitFor();
    await row('Mine too').press('Delete');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Delete' }).click();
    await toast(page, 'may still see').waitFor();
    await page.screenshot({
      path: '.cache/screenshots/unproven-deletion.png',
      animations: 'disabled',
    });
  });
});
