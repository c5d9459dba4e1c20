import { expect, it, onTestFinished } from 'vitest';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import { chat, signIn } from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { ROOM, said, scriptedRoom } from '../../support/scripted/room';
import { caFile, DOMAIN, startScripted } from '../../support/scripted/server';
import { computerWith } from '../../support/windows';
import { compare, handOver, median, row } from '../figures.mjs';

/** From asking to join until a second window has every occupant. */
async function join(size) {
  const server = await startScripted({ answer: scriptedRoom({ others: size - 1 }).answer });
  const { openWindow } = computerWith({
    servers: { [DOMAIN]: server.settings.server },
    trustedCertificates: [caFile],
  });
  const [owner, guest] = [await openWindow(), await openWindow()];
  await guest.signIn({ address: `ana@${DOMAIN}`, password: 'secret' });
  await guest.shows('Online');
  const directory = guest.first();
  const allThere = new Promise((resolve) =>
    directory.listen(() => directory.peopleIn(ROOM).occupants.size === size && resolve()),
  );
  const start = performance.now();
  await Promise.all([allThere, directory.account.enterRoom(ROOM, { nick: 'ana' })]);
  const time = performance.now() - start;
  await guest.dispose();
  await owner.dispose();
  return time;
}

it('measures joining', async () => {
  handOver(
    row(
      'Joining a room, 1,000 occupants to 100',
      await compare(
        9,
        () => join(1000),
        () => join(100),
      ),
      'ms',
      12,
    ),
  );
});

/** Runs in the panel. Notes the time from each key's own time stamp until the frame after it is drawn. */
function watchKeys(log) {
  const view = log.ownerDocument.defaultView;
  view.delays = [];
  view.addEventListener(
    'keydown',
    ({ timeStamp }) =>
      view.requestAnimationFrame(() => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => view.delays.push(view.performance.now() - timeStamp);
        port2.postMessage(null);
      }),
    true,
  );
}

it('measures typing in a busy room, in real VS Code', async () => {
  const server = await startScripted({ answer: scriptedRoom({ others: 999 }).answer });
  const editor = await startWorkbench({
    isStock: true,
    settings: {
      'natter.servers': { [DOMAIN]: server.settings.server },
      'natter.trustedCertificates': [caFile],
    },
  });
  onTestFinished(() => editor.dispose());
  const { page } = editor;
  await signIn(page, `ana@${DOMAIN}`, 'secret');
  await runCommand(page, 'Natter: Join Room');
  await answerPrompt(page, 'Join Room', ROOM);
  const { log, composer, frame } = chat(page);
  await frame.getByRole('button', { name: 'Occupants: 1000' }).waitFor();
  await runCommand(page, 'Notifications: Clear All Notifications');

  const occupants = frame.getByRole('listbox', { name: 'Occupants' });
  await occupants.press('End');
  await occupants.getByText('person 998').waitFor();
  expect(await occupants.getByRole('option').count()).toBeLessThan(100);

  let count = 0;
  const say = () =>
    server.client.write(
      said(
        `person ${(count * 7) % 40}`,
        `<body>Message ${count} of a busy afternoon in the channel</body>`,
        `id="${count++}"`,
      ),
    );
  const arrived = () => log.getByText(`Message ${count - 1} of`).waitFor();
  while (count < 400) say();
  await frame
    .getByRole('button', { name: /New messages|Jump/ })
    .click({ timeout: 3000 })
    .catch(() => undefined);
  await arrived();
  await log.evaluate(watchKeys);

  async function type(perSecond) {
    await composer.fill('');
    const [start, before] = [performance.now(), count];
    const timer = setInterval(() => {
      while (count - before < ((performance.now() - start) * perSecond) / 1000) say();
    }, 10);
    await page.keyboard.type('the quick brown fox jumps over the lazy dog', { delay: 93 });
    clearInterval(timer);
    await arrived();
    const delays = await log.evaluate((element) =>
      element.ownerDocument.defaultView.delays.splice(0),
    );
    expect(delays.length).toBeGreaterThan(40);
    return median(delays);
  }
  handOver(
    row(
      'A key press painted, with 50 messages a second to none',
      await compare(
        7,
        () => type(50),
        () => type(0),
      ),
      'ms',
      2,
    ),
  );
});
