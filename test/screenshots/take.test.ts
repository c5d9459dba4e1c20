/** `npm run screenshots`: stages a small team on a real server, and photographs real VS Code. */
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it, onTestFinished } from 'vitest';
import { FOR_OMEMO, withOmemo } from '../support/clients/omemo';
import { startPeer } from '../support/clients/peer';
import { enter } from '../support/clients/rooms';
import { answerPrompt, panelFrame, runCommand } from '../support/editor/journey';
import {
  chat,
  enterCredentials,
  showView,
  signIn,
  soon,
  toast,
  treeRow,
} from '../support/editor/natter';
import { openWalkthrough } from '../support/editor/walkthrough';
import { startWorkbench } from '../support/editor/workbench';
import { MANIFEST } from '../support/manifest';
import { EVERY_FIELD } from '../support/messages/forms';
import { portrait, publishAvatar } from '../support/messages/pictures';
import { settingsFor, startProsody } from '../support/servers/servers';
import { THEMES } from './themes';

const OUT = '.cache/screenshots';
const ME = 'ana@localhost';
const TEAM = [
  ['ben', 'Ben', 'Platform', {}],
  ['chloe', 'Chloé', 'Platform', { show: 'dnd', status: 'Release day' }],
  ['dev', 'Dev', 'Platform', { show: 'away', status: 'Lunch' }],
  ['emi', 'Emi', 'Design', {}],
  ['farid', 'Farid', 'Design', undefined],
];
const CODE = `export async function retry<T>(
  work: () => Promise<T>,
  attempts = 5,
): Promise<T> {
  for (let n = 1; ; n++) {
    try {
      return await work();
    } catch (error) {
      if (n === attempts) throw error;
      await sleep(2 ** n * 100);
    }
  }
}
`;

const PARTS = [
  [
    'a',
    'normal',
    '<subject>Release 4.2</subject><body>We ship on Tuesday.</body><thread parent="planning">release</thread>',
  ],
  [
    'b',
    'chat',
    '<body>We ship on Thursday.</body><replace xmlns="urn:xmpp:message-correct:0" id="a"/>',
  ],
  [
    'c',
    'chat',
    `<body>Notes</body><html xmlns="http://jabber.org/protocol/xhtml-im"><body xmlns="http://www.w3.org/1999/xhtml">
    <p><b>Before</b> that:</p><ul><li>run <code>npm test</code></li><li><i>tag</i> it</li></ul></body></html>`,
  ],
  ['d', 'headline', '<subject>Build 4183</subject><body>All checks passed.</body>'],
  ['e', 'chat', EVERY_FIELD],
  ['f', 'chat', '<composing xmlns="http://jabber.org/protocol/chatstates"/>'],
];

async function stageTeam(server) {
  const me = await startPeer(server, 'ana', 'secret');
  const peers = {};
  for (const [user, name, group, presence] of TEAM) {
    const plugins = ['xep_0084', 'xep_0184', ...FOR_OMEMO.plugins];
    const peer = (peers[user] = await startPeer(server, user, 'secret', { plugins }));
    if (user === 'emi' || user === 'ben')
      await publishAvatar(peer, portrait(user === 'ben' ? [38, 110, 170] : [170, 80, 120]));
    onTestFinished(() => peer.close());
    await me.iq(
      `<iq type="set"><query xmlns="jabber:iq:roster"><item jid="${peer.jid}" name="${name}"><group>${group}</group></item></query></iq>`,
    );
    await me.subscribe(peer.jid);
    await peer.nextStanza((xml) => xml.includes('subscription="both"'));
    await (presence ? peer.setPresence(presence) : peer.close());
  }
  await me.close();
  return peers;
}

it('photographs the walkthrough', async () => {
  mkdirSync(OUT, { recursive: true });
  const editor = await startWorkbench();
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await page.setViewportSize({ width: 1440, height: 800 });
  const steps = await openWalkthrough(page);

  for (const [name, theme] of Object.entries(THEMES)) {
    await editor.setSettings({ 'workbench.colorTheme': theme });
    for (const { id } of MANIFEST.contributes.walkthroughs[0].steps) {
      await steps.select(id);
      await soon(() => panelFrame(page).locator('body').getAttribute('data-vscode-theme-id')).toBe(
        theme,
      );
      await page.mouse.move(200, 600);
      await page.screenshot({ path: `${OUT}/tour-${id}-${name}.png`, animations: 'disabled' });
    }
  }
});

it('takes the screenshots', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  const { ben, emi, chloe, dev } = await stageTeam(server);
  const settings = {
    ...settingsFor(server),
    'editor.minimap.enabled': false,
    'workbench.colorTheme': THEMES.dark,
  };
  const editor = await startWorkbench({
    isStock: true,
    settings,
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  const shoot = (name) => page.screenshot({ path: `${OUT}/${name}.png`, animations: 'disabled' });

  await page.setViewportSize({ width: 1280, height: 720 });
  writeFileSync(join(editor.workspaceDir, 'retry.ts'), CODE);
  await editor.reload();
  await treeRow(page, 'retry.ts').dblclick();
  await showView(page);
  await page.getByRole('button', { name: 'Sign In' }).waitFor();
  await shoot('welcome');

  await signIn(page, ME, 'secret');
  await runCommand(page, 'View: New Editor Group to the Right');
  await treeRow(page, /^Ben/).click();
  const { say, row, bodies, composer } = chat(page);
  const hear = async (text) => {
    await ben.send(ME, text);
    await soon(bodies).toContain(text);
  };
  await composer.waitFor();
  await hear('The deploy job failed again last night.');
  await hear('Every worker retried at the same moment: https://ci.example.org/runs/4182');
  await say(
    `It backs off, but with no jitter:\n\`retry.ts:9-10\` in shop at 4f2a9c1\n\`\`\`ts\n${CODE.split('\n').slice(8, 10).join('\n')}\n\`\`\``,
  );
  await page.locator('.codelens-decoration').getByText('Discussed with Ben').waitFor();
  await hear('Good catch 👍 Send a fix and I will review it.');
  await composer.fill('On its way');
  await emi.send(ME, 'The new icons are ready when you have a minute.');
  await toast(page, 'new icons').waitFor();
  await shoot('notification');
  await runCommand(page, 'Notifications: Clear All Notifications');
  await composer.focus();

  async function inEachTheme(prefix) {
    for (const [name, theme] of Object.entries(THEMES)) {
      await editor.setSettings({ 'workbench.colorTheme': theme });
      await soon(() => chat(page).frame.locator('body').getAttribute('data-vscode-theme-id')).toBe(
        theme,
      );
      await page.mouse.move(200, 600);
      await shoot(prefix + name);
    }
  }
  await inEachTheme('');
  copyFileSync(`${OUT}/dark.png`, 'media/screenshots/conversation.png');

  await composer.press('Control+f');
  await chat(page).frame.getByRole('textbox', { name: /^Find/ }).fill('retr');
  await chat(page).frame.getByText('1 of 2').waitFor();
  await runCommand(page, 'Natter: Search Messages');
  await page.getByPlaceholder(/^Words/).fill('re');
  await page.locator('.quick-input-list').getByText('Every worker').waitFor();
  await shoot('search');
  await page.keyboard.press('Escape');
  await chat(page).frame.getByRole('button', { name: 'Close (Escape)' }).click();

  await page.setViewportSize({ width: 1280, height: 1300 });
  for (const [id, type, inner] of PARTS)
    await ben.sendRaw(`<message to="${ME}" id="${id}" type="${type}">${inner}</message>`);
  await row('edited').getByRole('button', { name: 'edited' }).click();
  await chat(page).frame.getByText('is typing').waitFor();
  await composer.fill('');
  await composer.press('ArrowUp');
  await inEachTheme('parts-');
  await composer.press('Escape');

  await page.setViewportSize({ width: 1280, height: 720 });
  await runCommand(page, 'View: Join All Editor Groups');
  await runCommand(page, 'Natter: Create Room');
  await answerPrompt(page, 'Create Room', 'Public');
  await answerPrompt(page, "The room's name", 'Platform');
  await chat(page).frame.getByRole('button', { name: 'Occupants: 1' }).waitFor();
  await runCommand(page, 'Natter: Set Subject');
  await answerPrompt(page, 'is about now', 'Release 4.2 ships on Thursday');
  const seats = [];
  for (const [nick, peer] of Object.entries({ Ben: ben, Chloé: chloe, Emi: emi, Dev: dev })) {
    seats.push(
      await enter(peer, 'platform@rooms.localhost', nick, peer === dev ? '<show>away</show>' : ''),
    );
  }
  await seats[0].say('The retry fix is on staging.');
  await seats[1].say('Looks good from here. @ana can you tag it?');
  await row('can you tag it').waitFor();
  await say('Tagging now.');
  await row('Tagging').waitFor();
  await seats[2].say('Icons are in too 🎉');
  await row('Icons are in').waitFor();
  await composer.pressSequentially('Thanks @');
  await inEachTheme('room-');
  await composer.fill('');

  await withOmemo(emi, 'v2');
  await emi.whisper(ME, 'The staging password is in the vault.');
  await treeRow(page, /^Emi/).first().click();
  await row('in the vault').waitFor();
  await runCommand(page, 'Notifications: Clear All Notifications');
  await say('Thanks, got it.');
  await row('got it')
    .getByRole('img', { name: /Sent|Delivered/ })
    .waitFor();
  await emi.sendRaw((await emi.encrypt(ME, 'lost')).replace(/(?<=payload>)..../, 'AAAA'));
  const tablet = await withOmemo(
    await startPeer(server, 'emi', 'secret', { resource: 'tablet', ...FOR_OMEMO }),
    'legacy',
  );
  onTestFinished(() => tablet.close());
  await chat(page).frame.getByRole('button', { name: 'Show Encryption Devices' }).click();
  await panelFrame(page).getByRole('button', { name: 'Fingerprints Match' }).nth(1).click();
  await panelFrame(page).getByText('Verified', { exact: true }).waitFor();
  await inEachTheme('devices-');
  await page.setViewportSize({ width: 650, height: 900 });
  await shoot('narrow-devices');
  await page.setViewportSize({ width: 1280, height: 720 });
  await runCommand(page, 'View: Close Editor');
  const laptop = await withOmemo(
    await startPeer(server, 'emi', 'secret', { resource: 'laptop', ...FOR_OMEMO }),
    'legacy',
  );
  onTestFinished(() => laptop.close());
  await laptop.whisper(ME, 'This is my new laptop.');
  await chat(page).frame.getByRole('button', { name: 'Review Devices' }).waitFor();
  await inEachTheme('encrypted-');
  await treeRow(page, /^Platform/)
    .first()
    .click();
  await chat(page)
    .frame.getByRole('button', { name: /^Occupants/ })
    .waitFor();

  await server.register('home', 'secret');
  await runCommand(page, 'Natter: Add Account');
  await enterCredentials(page, 'home@localhost', 'secret');
  await treeRow(page, 'Account home@localhost, Online').waitFor();
  await runCommand(page, 'Natter: Configure Room');
  await panelFrame(page).getByRole('button', { name: 'Submit' }).waitFor();
  await shoot('accounts-and-form');
  await panelFrame(page).getByRole('button', { name: 'Cancel' }).click();
  await page.setViewportSize({ width: 580, height: 720 });
  await chat(page)
    .frame.getByRole('button', { name: /^Occupants/ })
    .click();
  await runCommand(page, 'Natter: Leave Room');
  await chat(page).frame.getByText('You have left').waitFor();
  await shoot('narrow-room');
  await treeRow(page, /^Ben/).first().click();
  await row('Every worker').waitFor();

  await page.setViewportSize({ width: 650, height: 1000 });
  await server.stop();
  await say('Written while the server is away.');
  await row('Written while').waitFor();
  await shoot('narrow-offline');
});
