/** Three windows and two accounts, in order: each step goes on from the last. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../support/clients/peer';
import { answerPrompt, runCommand } from '../support/editor/journey';
import {
  activityIcon,
  chat,
  editorTabs,
  enterCredentials,
  inSteps,
  showView,
  signIn,
  showStrangers,
  soon,
  startConversation,
  status,
  toast,
  treeRow,
} from '../support/editor/natter';
import { startWorkbench } from '../support/editor/workbench';
import { contentsOf } from '../support/folders';
import { settingsFor, startProsody } from '../support/servers/servers';

const ANA = 'ana@localhost';
const HOME = 'home@localhost';

describe('three windows', () => {
  let server, editor, ben, first, second, third;

  beforeAll(async () => {
    server = await startProsody();
    for (const name of ['ana', 'home']) await server.register(name, 'secret');
    ben = await startPeer(server, 'ben', 'secret');
    editor = await startWorkbench({ settings: settingsFor(server) });
    first = editor.page;
    await showView(first);
    await first.getByRole('button', { name: 'Sign In' }).waitFor();
    second = await editor.newWindow();
    third = await editor.newWindow();
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), server?.dispose()]));
  inSteps(() => third);

  const logins = () =>
    Object.values(contentsOf(editor.logsDir)).join().split(`Online as ${ANA}`).length - 1;
  const badges = (pages) =>
    Promise.all(
      pages.map(
        async (page) => /\d+ unread/.exec(await activityIcon(page).getAttribute('aria-label'))?.[0],
      ),
    );

  it('are windows to the browser too, which would hardly draw a tab behind another', async () => {
    const ids = new Set();
    for (const page of [first, second, third]) {
      const session = await page.context().newCDPSession(page);
      ids.add((await session.send('Browser.getWindowForTarget')).windowId);
      await session.detach();
    }
    expect(ids.size).toBe(3);
  });

  it('are all signed in by one of them, over one connection', async () => {
    await signIn(second, ANA, 'secret');
    for (const page of [first, third]) await status(page, 'Online');
    await soon(logins).toBe(1);
  });

  it('notify once, in the one last used, and agree on what is unread', async () => {
    await startConversation(third, ben.jid);
    await (await startConversation(second, ben.jid)).say('from the second');
    await soon(chat(third).bodies).toEqual(['from the second']);

    const cat = await startPeer(server, 'cat', 'secret');
    await cat.send(ANA, 'xyzzy, anyone?');
    await cat.close();
    await toast(second, 'xyzzy').waitFor();
    await soon(() => badges([first, second, third])).toEqual(Array(3).fill('1 unread'));
    expect([await toast(first, 'xyzzy').count(), await toast(third, 'xyzzy').count()]).toEqual([
      0, 0,
    ]);
  });

  it.skipIf(process.platform === 'win32')(
    'wait for an owner that is paused, and lose nothing',
    async () => {
      const [owner] = editor.extensionHostIds();
      process.kill(owner, 'SIGSTOP');
      try {
        await chat(second).say('while it is paused');
        await status(second, 'Waiting');
        await chat(second).say('kept back');
        await soon(() => chat(second).composer.inputValue()).toBe('kept back');
        expect(logins()).toBe(1);
      } finally {
        process.kill(owner, 'SIGCONT');
      }
      await status(second, 'Online');
      await soon(chat(third).bodies).toEqual(['from the second', 'while it is paused']);
    },
  );

  it('carry on, panels and drafts too, when the owner is killed in the middle of a conversation', async () => {
    await chat(third).composer.fill('half a thought');
    const theirs = Array.from({ length: 60 }, (_, n) => `b${n}`);
    const ours = Array.from({ length: 12 }, (_, n) => `a${n}`);
    for (const [n, body] of ours.entries()) {
      await ben.run(
        `for n in range(args[1], args[1] + 5): xmpp.send_message(args[0], f'b{n}', mtype='chat')`,
        [ANA, n * 5],
      );
      await chat(second).say(body);
      if (n === 5) process.kill(editor.extensionHostIds()[0], 'SIGKILL');
    }
    for (const page of [second, third]) {
      const from = async (letter) =>
        (await chat(page).bodies()).filter((body) => body.startsWith(letter));
      await soon(() => from('b')).toEqual(theirs);
      await soon(() => from('a')).toEqual(ours);
    }
    await soon(() => ben.messages.map(({ body }) => body).slice(2)).toEqual(ours);
    expect(await chat(third).composer.inputValue()).toBe('half a thought');
    expect(logins()).toBe(2);
    await first.close();
  });

  it('show two accounts in one tree', async () => {
    await runCommand(third, 'Natter: Add Account');
    await enterCredentials(third, HOME, 'secret');
    await showView(second);
    await treeRow(second, `Account ${HOME}, Online`).waitFor();
    await ben.send(HOME, 'plugh at home');
    await treeRow(second, `Account ${HOME}, Online, 1 unread`).waitFor();
    await runCommand(second, 'Natter: Keep Open');
    await showStrangers(second);
    await treeRow(second, `${ben.jid}, 1 unread`).click();
    await soon(chat(second).bodies).toEqual(['plugh at home']);
    expect(await editorTabs(second)).toEqual([`${ben.jid} · ${ANA}`, `${ben.jid} · ${HOME}`]);
    await chat(second).say('hello from home');
    expect((await ben.nextMessage(({ body }) => body === 'hello from home')).from).toContain(HOME);
  });

  it('list both in one Inbox, and answer from the account that was written to', async () => {
    await runCommand(second, 'Natter: Show Inbox');
    const items = chat(second).frame.getByRole('feed').getByRole('article');
    await items.filter({ hasText: 'xyzzy' }).filter({ hasText: ANA }).waitFor();
    await ben.send(HOME, 'dinner?');
    const item = items.filter({ hasText: 'dinner?' }).filter({ hasText: HOME });
    await item.getByRole('button', { name: 'Reply' }).click();
    await item.getByRole('textbox').fill('at eight');
    await item.getByRole('textbox').press('Enter');
    expect((await ben.nextMessage(({ body }) => body === 'at eight')).from).toContain(HOME);
    await soon(() => items.count()).toBe(1);
    await ben.send(HOME, 'see you');
    await items.getByText('see you').click();
    await chat(second).row('at eight').waitFor();
  });

  it('set the status of both at once', async () => {
    for (const word of ['Away', 'Online']) {
      await runCommand(second, 'Natter: Set Status');
      await answerPrompt(second, 'Set Status', word);
      await answerPrompt(second, 'A few words', '');
      for (const address of [ANA, HOME])
        await treeRow(second, `Account ${address}, ${word}`).waitFor();
    }
  });

  it('clear a history, and remove an account with its own, from the disk', async () => {
    const onDisk = (word) =>
      Object.values(contentsOf(editor.globalStorageDir)).join().includes(word);
    const dialog = second.locator('.monaco-dialog-box');
    expect([onDisk('xyzzy'), onDisk('plugh')]).toEqual([true, true]);
    await runCommand(second, 'Natter: Clear History');
    await answerPrompt(second, 'Clear History', 'cat');
    await dialog.getByRole('button', { name: 'Clear History' }).click();
    await treeRow(second, /^Strangers/).waitFor({ state: 'detached' });
    expect([onDisk('xyzzy'), onDisk('plugh')]).toEqual([false, true]);

    await runCommand(second, 'Natter: Remove Account');
    await answerPrompt(second, 'Remove Account', HOME);
    await dialog.getByRole('button', { name: 'Delete History' }).click();
    await soon(() => editorTabs(second)).toEqual([ben.jid]);
    await soon(() => onDisk('plugh')).toBe(false);
  });
});
