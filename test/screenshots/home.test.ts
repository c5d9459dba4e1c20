/** `npm run screenshots`: a room with a thread, the Inbox and a stranger, in a tab and docked, in each theme. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it, onTestFinished } from 'vitest';
import { loginFor, openTestAccount, PASSWORD } from '../support/account';
import { answerPrompt, runCommand } from '../support/editor/journey';
import {
  chat,
  panelButton,
  showView,
  signIn,
  soon,
  threadIn,
  treeRow,
} from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { settingsFor, startProsody } from '../support/servers/servers';
import { shootThemes } from './themes';

const OUT = '.cache/screenshots';
const ME = 'ana@localhost';
const CODE = `export async function retry(work, tries = 3) {
  for (let left = tries; ; left--) {
    try {
      return await work();
    } catch (error) {
      if (left === 1) throw error;
    }
  }
}
`;

it('photographs both placements', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  await server.register('ana', 'secret');
  async function person(name, nickname) {
    await server.register(name, PASSWORD);
    const account = await openTestAccount(`${name}@localhost`);
    await account.connect(loginFor(server));
    await account.setNickname(nickname);
    return account;
  }
  const [ben, cat, eve] = [
    await person('ben', 'Ben Okri'),
    await person('cat', 'Catrin'),
    await person('eve', 'IT Support'),
  ];
  const editor = await startWorkbench({
    settings: settingsFor(server),
    prepare: (folder) => void writeFileSync(join(folder, 'retry.ts'), CODE),
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await signIn(page, ME, 'secret');
  await treeRow(page, 'retry.ts').dblclick();
  await showView(page);
  for (const one of [ben, cat]) {
    await one.addContact(ME);
    await treeRow(page, 'Wants to see').click();
    await panelButton(page, 'Accept').click();
    await soon(() => one.requests()).toContain(ME);
    await one.answerRequest(ME, true);
    await treeRow(page, 'Requests').waitFor({ state: 'detached' });
  }
  const room = await ben.createRoom('Platform', 'private');
  for (const guest of [ME, cat.jid])
    await ben.moderate(room, { address: guest, affiliation: 'member' });
  await cat.joinRoom(room, 'cat');
  await runCommand(page, 'Natter: Join Room');
  await answerPrompt(page, 'Join Room', room);
  const { frame, row, say } = chat(page);
  await frame.getByRole('button', { name: 'Occupants: 3' }).waitFor();
  await runCommand(page, 'Natter: Pin');

  async function write(who, body, under, more) {
    const find = async (text) =>
      (await who.all(room)).find((one) => one.body === text && one.isReferable);
    if (under) await soon(() => find(under)).toBeDefined();
    await who.send(room, body, { inThreadOf: under && (await find(under)).id, ...more });
    await soon(() => find(body)).toBeDefined();
  }
  const [FIRST, SECOND] = ['Should `retry` wait between tries?', 'Lunch at the usual place?'];
  await say(FIRST);
  await write(ben, 'Yes, or every client comes back at the same moment.', FIRST);
  await write(
    cat,
    'Full jitter worked well for the uploader:\n```ts\nawait sleep(Math.random() * 2 ** n * 100);\n```',
    FIRST,
  );
  await write(ben, SECOND);
  await write(cat, 'Ten minutes', SECOND);
  await write(ben, 'Decided: jitter goes in today.', FIRST, { alsoInConversation: true });
  await eve.send(ME, 'Your mailbox is full. Send your password to keep it.');

  const shoot = (name) => page.screenshot({ path: `${OUT}/home-${name}.png` });
  async function inEachTheme(prefix) {
    await runCommand(page, 'Notifications: Clear All Notifications');
    await shootThemes(editor, `${OUT}/home-${prefix}`);
  }
  async function openThread() {
    await treeRow(page, /^Platform/).click();
    await row('wait between')
      .getByRole('button', { name: /replies/ })
      .click();
    await threadIn(page).row('Full jitter').waitFor();
  }
  const closeThread = () => panelButton(page, 'Close Thread').click();

  await page.setViewportSize({ width: 1900, height: 640 });
  await row('Decided').waitFor();
  await openThread();
  await inEachTheme('tab-wide');
  await page.setViewportSize({ width: 1000, height: 640 });
  await inEachTheme('tab-narrow-thread');
  await closeThread();
  await inEachTheme('tab-narrow');
  await treeRow(page, 'Strangers').click();
  await treeRow(page, 'eve@').click();
  await panelButton(page, 'Report').waitFor();
  await inEachTheme('stranger');
  await treeRow(page, /^Catrin/)
    .first()
    .click();
  await frame.getByRole('heading', { name: 'Catrin' }).waitFor();
  await say('Can I tell you something?');
  await panelButton(page, 'Turn Encryption On').click();
  await frame.getByRole('note').waitFor();
  await say('The offer came through.');
  await chat(page).composer.fill('I start in');
  await inEachTheme('encrypted');

  await runCommand(page, 'Natter: Show Inbox');
  await frame.getByText('Nothing is waiting').waitFor();
  await shoot('inbox-empty');
  await write(cat, 'I can review it after lunch.', FIRST);
  await write(ben, '@here the deploy starts in five minutes');
  for (const body of ['Congratulations!', 'When do you start? We should celebrate before you go.'])
    await cat.send(ME, body);
  const items = frame.getByRole('article');
  await items.filter({ hasText: 'celebrate' }).getByRole('button', { name: 'Reply' }).click();
  await inEachTheme('inbox-narrow');
  await page.setViewportSize({ width: 1500, height: 760 });
  await shoot('inbox-wide');

  await editor.setSettings({ 'natter.openIn': 'view' });
  await openThread();
  await inEachTheme('docked-wide');
  await runCommand(page, 'View: Move View');
  await answerPrompt(page, 'Select a View to Move', 'Conversation');
  await answerPrompt(page, 'Select a Destination', 'New Secondary Side Bar Entry');
  await page.setViewportSize({ width: 1000, height: 640 });
  await runCommand(page, 'View: Toggle Panel Visibility');
  await chat(page).log.waitFor({ state: 'hidden' });
  await inEachTheme('docked-narrow-thread');
  await closeThread();
  await inEachTheme('docked-narrow');
});
