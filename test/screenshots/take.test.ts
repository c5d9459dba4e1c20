/** `npm run screenshots`: stages a small team on a real server, and photographs real VS Code. */
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it, onTestFinished } from 'vitest';
import { runCommand } from '../support/journey';
import { chat, showView, signIn, soon, toast, treeRow } from '../support/natter';
import { startPeer } from '../support/peer';
import { settingsFor, startProsody } from '../support/servers';
import { startWorkbench } from '../support/workbench';

const OUT = '.cache/screenshots';
const ME = 'ana@localhost';
const THEMES = {
  dark: 'Dark Modern',
  light: 'Light Modern',
  'high-contrast': 'Default High Contrast',
};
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

async function stageTeam(server) {
  const me = await startPeer(server, 'ana', 'secret');
  const peers = {};
  for (const [user, name, group, presence] of TEAM) {
    const peer = (peers[user] = await startPeer(server, user, 'secret'));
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

it('takes the screenshots', async () => {
  mkdirSync(OUT, { recursive: true });
  const server = await startProsody();
  onTestFinished(() => server.dispose());
  const { ben, emi } = await stageTeam(server);
  const settings = {
    ...settingsFor(server),
    'editor.minimap.enabled': false,
    'workbench.colorTheme': THEMES.dark,
  };
  const editor = await startWorkbench({ settings });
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
  await say('That is retry.ts. It backs off, but with no jitter.');
  await say('How about:\n  await sleep(2 ** n * 100 * (0.5 + Math.random()));');
  await row('How about').waitFor();
  await hear('That would do it 👍 Send it over and I will review it.');
  await composer.fill('On its way');
  await emi.send(ME, 'The new icons are ready when you have a minute.');
  await toast(page, 'new icons').waitFor();
  await shoot('notification');
  await runCommand(page, 'Notifications: Clear All Notifications');
  await composer.focus();

  for (const [name, theme] of Object.entries(THEMES)) {
    await editor.setSettings({ 'workbench.colorTheme': theme });
    await soon(() => chat(page).frame.locator('body').getAttribute('data-vscode-theme-id')).toBe(
      theme,
    );
    await page.mouse.move(600, 600);
    await shoot(name);
  }
  copyFileSync(`${OUT}/dark.png`, 'media/screenshots/conversation.png');

  await editor.setSettings({ 'workbench.colorTheme': THEMES.dark });
  await page.setViewportSize({ width: 950, height: 720 });
  await server.stop();
  await say('Written while the server is away.');
  await row('Written while').waitFor();
  await shoot('narrow-offline');
});
