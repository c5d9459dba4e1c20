/** A day's chat of three people beside the code, in order: each step goes on from the last. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { makeScratch } from '../../../scripts/lib/scratch.mjs';
import { openAccount } from '../../../src/account/library/account';
import { natterOn } from '../../support/account';
import { startPeer } from '../../support/clients/peer';
import { enter } from '../../support/clients/rooms';
import { answerPrompt, quickInput, runCommand } from '../../support/editor/journey';
import {
  chat,
  iconOf,
  inSteps,
  setFocused,
  showView,
  signIn,
  soon,
  status,
  threadIn,
  toast,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { stanzaIdIn } from '../../support/messages/wire';
import { startNotificationService } from '../../support/servers/notification-service';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const CAT = 'cat@localhost';
const CODE = ['retry.ts', 'queue.ts*'];

describe('a home for chat, in the installed .vsix', () => {
  // Ana is in the editor, Ben in a client that knows only replies, and Cat in Natter's library.
  let server, editor, page, ben, cat, scratch, service, room, bensRoom;

  beforeAll(async () => {
    server = await startProsody();
    await Promise.all(['ana', 'cat'].map((name) => server.register(name, 'secret')));
    scratch = makeScratch('cat');
    [ben, cat, editor] = await Promise.all([
      startPeer(server, 'ben', 'secret'),
      openAccount({
        jid: CAT,
        password: 'secret',
        storageDir: scratch.dir,
        server: server.urls.starttls,
        trustedCertificates: [server.caFile],
      }),
      startWorkbench({
        settings: { ...settingsFor(server), 'natter.keywords': ['outage'] },
        prepare(folder) {
          for (const name of ['retry.ts', 'queue.ts'])
            writeFileSync(join(folder, name), `// ${name}\n`);
        },
      }),
    ]);
    page = editor.page;
    await page.setViewportSize({ width: 1700, height: 800 });
    await cat.connect();
    await cat.setNickname('Catrin');
    await signIn(page, ANA, 'secret');
    await showView(page);
  });
  afterAll(async () => {
    await Promise.all([editor?.dispose(), ben?.close(), cat?.close(), service?.dispose()]);
    await Promise.all([server?.dispose(), scratch?.remove()]);
  });
  inSteps(() => page);

  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const hasFocus = (locator) =>
    soon(() => locator.evaluate((one) => one.matches(':focus'))).toBe(true);
  /** Each column's tabs. The one in front has a star. */
  const columns = () =>
    page
      .locator('.editor-group-container')
      .evaluateAll((groups) =>
        groups.map((group) =>
          [...group.querySelectorAll('.tab')].map(
            (tab) =>
              tab.querySelector('.monaco-icon-label-container').textContent +
              (tab.matches('.active') ? '*' : ''),
          ),
        ),
      );
  /** The tree's rows, each as its label and its description. */
  const tree = () =>
    page.locator('.sidebar .monaco-list-row .monaco-icon-label-container').evaluateAll((rows) =>
      rows.map(({ children }) =>
        [...children]
          .map((one) => one.textContent)
          .join(' ')
          .trim(),
      ),
    );
  const heading = (name) =>
    chat(page).frame.getByRole('heading', { level: 1 }).filter({ hasText: name });
  async function open(name) {
    await treeRow(page, name).first().click();
    await heading(name).waitFor();
    await soon(() => chat(page).composer.isEditable()).toBe(true);
  }
  async function choose(label) {
    await quickInput(page).locator('.monaco-list-row').filter({ hasText: label }).first().click();
  }
  async function openFile(name) {
    await page.evaluate(() => document.activeElement.blur());
    await press('Control+p');
    await quickInput(page).locator('input[type=text]').fill(name);
    await choose(name);
    await page.locator('.monaco-editor.focused').filter({ hasText: name }).waitFor();
  }
  const dialogButton = (name) =>
    page.getByRole('dialog').getByRole('button', { name, exact: true });
  const inRoom = async (ending) => {
    const message = await ben.nextMessage(({ body }) => body?.endsWith(ending));
    return { ...message, name: stanzaIdIn(message.xml, room) };
  };
  const catsCopy = async (body) => {
    const find = async () => (await cat.history(room)).find((one) => one.body === body);
    await soon(find).toBeDefined();
    return find();
  };
  const inboxItems = () => chat(page).frame.getByRole('feed').getByRole('article');

  it('folds a stranger away, whose panel offers Add, Block and Report', async () => {
    await openFile('retry.ts');
    await cat.send(ANA, 'Hello, I am new here');
    await ben.send(ANA, 'Morning');
    await soon(tree).toEqual(['Strangers 2 unread']);
    await treeRow(page, 'Strangers').click();
    await open('ben@localhost');
    const bar = chat(page).frame.getByRole('group', { name: 'Stranger' });
    await bar.getByRole('button', { name: 'Report' }).click();
    await dialogButton('Block and Report Spam').waitFor();
    await dialogButton('Cancel').click();
    await bar.getByRole('button', { name: 'Block' }).click();
    await dialogButton('Block').waitFor();
    await dialogButton('Cancel').click();
    await soon(async () => (await tree()).sort()).toEqual([
      'Strangers 1 unread',
      'ben@localhost',
      'cat@localhost 1 unread',
    ]);
    await bar.getByRole('button', { name: 'Add' }).click();
    await chat(page).frame.getByRole('button', { name: 'Accept' }).click();
    await bar.waitFor({ state: 'detached' });

    await open('cat@localhost');
    await bar.getByRole('button', { name: 'Add' }).click();
    await soon(() => cat.requests()).toContain(ANA);
    await cat.answerRequest(ANA, true);
    await chat(page).frame.getByRole('button', { name: 'Accept' }).click();
    await runCommand(page, 'Natter: Rename Contact');
    await choose('ben@localhost');
    await answerPrompt(page, 'Your name for', 'Ben Okri');
    await soon(tree).toEqual(expect.arrayContaining(['Recent', 'Ben Okri', 'Catrin']));
    expect(await tree()).not.toContainEqual(expect.stringContaining('Strangers'));
  });

  it('New Group makes a private room of the people picked, who look there as in the tree', async () => {
    await runCommand(page, 'Natter: New Group');
    await choose('Ben Okri');
    await choose('Catrin');
    await quickInput(page).getByRole('button', { name: 'OK' }).click();
    await heading('ana, ben, Catrin').waitFor();
    await soon(async () => (await cat.conversations()).length).toBe(2);
    room = (await cat.conversations()).find(({ address }) => address !== ANA).address;
    await cat.joinRoom(room, 'kitty');
    await ben.nextStanza((xml) => xml.includes(room) && xml.includes('<invite'));
    bensRoom = await enter(ben, room, 'b0b');
    expect(await cat.rooms()).toMatchObject([{ isPrivate: true }]);

    await bensRoom.sayNumbers(0, 60);
    await cat.send(room, 'Counting done?');
    const { row, frame } = chat(page);
    await soon(() => row('Counting done?').locator('.sender').innerText()).toBe('Catrin');
    await frame.getByRole('button', { name: 'Occupants: 3' }).click();
    await soon(() => frame.getByRole('option').allInnerTexts()).toContainEqual(
      expect.stringContaining('Ben Okri'),
    );
    const colour = /fill="#(..)(..)(..)"\/><text/.exec(
      await iconOf(treeRow(page, 'Catrin').first()),
    );
    await soon(() =>
      row('Counting done?')
        .locator('.avatar')
        .evaluate((one) => getComputedStyle(one).backgroundColor),
    ).toBe(
      `rgb(${colour
        .slice(1)
        .map((hex) => parseInt(hex, 16))
        .join(', ')})`,
    );
  });

  it('one tab beside the code serves every conversation, and each keeps its draft, place and reply', async () => {
    expect(await columns()).toEqual([['retry.ts*'], ['ana, ben, Catrin*']]);
    const { log, composer, frame } = chat(page);
    const middle = log.getByRole('article').filter({ has: frame.getByText('20', { exact: true }) });
    await middle.evaluate((row) => row.scrollIntoView());
    await middle.press('r');
    await composer.fill('half a thought');
    await frame.getByRole('button', { name: 'Jump to latest' }).waitFor();
    const { y } = await middle.boundingBox();
    await frame.locator('body').evaluate((body) => (body.dataset.sameLoad = 'yes'));

    await open('Ben Okri');
    expect(await composer.inputValue()).toBe('');
    await composer.fill('for Ben');
    await openFile('queue.ts');
    expect(await columns()).toEqual([CODE, ['Ben Okri*']]);

    // From the code the switcher leads to the last conversation, and from that to the one before.
    for (const name of ['Ben Okri', 'ana, ben']) {
      await press('Shift+Alt+j');
      await quickInput(page)
        .locator('.monaco-list-row.focused')
        .filter({ hasText: name })
        .waitFor();
      await hasFocus(quickInput(page).locator('input[type=text]'));
      await press('Enter');
      await heading(name).waitFor();
      await hasFocus(composer);
    }
    await soon(() => composer.inputValue()).toBe('half a thought');
    await frame.getByText('Replying to: 20').waitFor();
    await soon(async () => Math.abs((await middle.boundingBox()).y - y)).toBeLessThan(2);
    expect(await frame.locator('body').getAttribute('data-same-load')).toBe('yes');
    await press('Escape');
    await composer.fill('');
    await frame.getByRole('button', { name: 'Jump to latest' }).click();
  });

  it('a prompt takes the focus back from a panel that has just taken it', async () => {
    await hasFocus(chat(page).composer);
    await page.evaluate(() => {
      const steal = ({ target }) => {
        if (!target.matches('.quick-input-box input')) return;
        removeEventListener('focusin', steal);
        queueMicrotask(() => {
          document
            .querySelector('iframe.webview.ready')
            .contentDocument.querySelector('#active-frame')
            .contentWindow.focus();
          window.wasStolen = !target.matches(':focus');
        });
      };
      addEventListener('focusin', steal);
    });
    await press('Shift+Alt+j');
    await soon(() => page.evaluate('window.wasStolen')).toBe(true);
    await hasFocus(quickInput(page).locator('input[type=text]'));
    await page.keyboard.insertText('Okri');
    await quickInput(page)
      .locator('.monaco-list-row.focused')
      .filter({ hasText: 'Okri' })
      .waitFor();
    await press('Enter');
    await soon(() => chat(page).composer.inputValue()).toBe('for Ben');
  });

  it('Keep Open gives a conversation a tab of its own, also after a reload', async () => {
    await page.locator('.editor-actions').getByRole('button', { name: 'Keep Open' }).click();
    await open(/^Catrin/);
    await soon(columns).toEqual([CODE, ['Ben Okri', 'Catrin*']]);
    await editor.reload();
    await status(page, 'Online');
    await heading('Catrin').waitFor();
    await open('Ben Okri');
    expect(await chat(page).composer.inputValue()).toBe('for Ben');
    await open('ana, ben, Catrin');
    await soon(async () => (await columns())[1].sort()).toEqual(['Ben Okri', 'ana, ben, Catrin*']);
    await page.locator('.tab').filter({ hasText: 'Ben Okri' }).click({ button: 'middle' });
    await soon(columns).toEqual([CODE, ['ana, ben, Catrin*']]);
  });

  it('Reply in Thread opens a thread beside the room, in which plain replies land too', async () => {
    const { row, bodies, composer } = chat(page);
    const thread = threadIn(page);
    await bensRoom.say('Ship today?');
    await row('Ship today?').hover();
    await row('Ship today?').getByRole('button', { name: 'Reply in Thread' }).click();
    await hasFocus(thread.composer);
    await thread.say('If the tests pass.');
    const reply = await inRoom('If the tests pass.');
    expect(reply.body).toBe('> Ship today?\nIf the tests pass.');
    await bensRoom.send(
      `<body>They do.</body><reply xmlns="urn:xmpp:reply:0" id="${reply.name}"/>`,
    );
    await cat.send(room, 'Go on then.', { inThreadOf: (await catsCopy('They do.')).id });
    await soon(thread.bodies).toEqual([
      'Ship today?',
      'If the tests pass.',
      'They do.',
      'Go on then.',
    ]);

    await thread.pane.getByRole('checkbox', { name: 'Also send to the room' }).click();
    await thread.say('Shipping.');
    await soon(async () => (await bodies()).slice(-2)).toEqual(['Ship today?', 'Shipping.']);
    await row('Shipping.').getByRole('button', { name: 'In a thread' }).waitFor();
    await row('Ship today?')
      .getByRole('button', { name: '4 replies, You, Catrin, Ben Okri' })
      .waitFor();
    await thread.composer.fill('a draft in the thread');
    await openFile('queue.ts');
    await press('Control+2');
    await hasFocus(thread.composer);
    await thread.composer.press('Escape');
    await thread.pane.waitFor({ state: 'detached' });
    await hasFocus(composer);
  });

  it('a followed thread notifies, and one that was left only shows what is new on its root', async () => {
    const { row } = chat(page);
    const thread = threadIn(page);
    const { id } = await catsCopy('Ship today?');
    await cat.send(room, 'It is out.', { inThreadOf: id });
    await toast(page, 'ana, ben, Catrin: Catrin: It is out.').waitFor();
    await row('Ship today?')
      .getByRole('button', { name: /^5 replies, 1 new/ })
      .waitFor();
    await toast(page, 'It is out.').getByRole('button', { name: 'Open' }).click();
    await thread.row('It is out.').waitFor();
    expect(await thread.composer.inputValue()).toBe('a draft in the thread');
    await row('Ship today?')
      .getByRole('button', { name: /^5 replies, Catrin/ })
      .waitFor();

    await thread.pane.getByRole('button', { name: 'Leave' }).click();
    await thread.pane.getByRole('button', { name: 'Follow' }).waitFor();
    await thread.pane.getByRole('button', { name: 'Close Thread' }).click();
    await cat.send(room, 'Thanks, all.', { inThreadOf: id });
    await row('Ship today?')
      .getByRole('button', { name: /^6 replies, 1 new/ })
      .click();
    expect([await toast(page, 'Thanks').count(), await treeRow(page, 'unread').count()]).toEqual([
      0, 0,
    ]);
    await thread.pane.getByRole('button', { name: 'Follow' }).click();
    await thread.pane.getByRole('button', { name: 'Leave' }).waitFor();
  });

  it('the Inbox lists what is meant for her, to answer or to mark done', async () => {
    await runCommand(page, 'Natter: Show Inbox');
    await chat(page).frame.getByText('Nothing is waiting for you').waitFor();
    const { id } = await catsCopy('Ship today?');
    for (const body of ['not for her', '@here stand-up', 'Is that an outage?', '@all lunch'])
      await bensRoom.say(body);
    await cat.send(room, 'One more thing.', { inThreadOf: id });
    await inboxItems()
      .filter({ hasText: 'One more thing.' })
      .filter({ hasText: 'Thread in' })
      .waitFor();
    await ben.send(ANA, 'Got a minute?');
    await soon(async () => (await inboxItems().locator('.body').allInnerTexts()).sort()).toEqual([
      '@all lunch',
      '@here stand-up',
      'Got a minute?',
      'Is that an outage?',
      'One more thing.',
    ]);
    await runCommand(page, 'Notifications: Clear All Notifications');

    const item = (text) => inboxItems().filter({ hasText: text });
    async function answer(text, reply, draft = '') {
      await item(text).getByRole('button', { name: 'Reply' }).click();
      await soon(() => item(text).getByRole('textbox').inputValue()).toBe(draft);
      await item(text).getByRole('textbox').fill(reply);
      await item(text).getByRole('textbox').press('Enter');
      await item(text).waitFor({ state: 'detached' });
    }
    await answer('Got a minute?', 'Yes.', 'for Ben');
    await ben.nextMessage(({ body, type }) => body === 'Yes.' && type === 'chat');
    await answer('One more thing.', 'Which?', 'a draft in the thread');
    expect(await catsCopy('Which?')).toMatchObject({ inThreadOf: id, isFolded: true });
    await answer('outage', 'No.');
    expect((await inRoom('No.')).body).toBe('> Is that an outage?\nNo.');
    await item('@all lunch').press('d');
    await soon(() => inboxItems().count()).toBe(1);
    await hasFocus(inboxItems());
    await press('Enter');
    await chat(page).row('@here stand-up').locator('mark').waitFor();
    await soon(() => treeRow(page, 'unread').count()).toBe(0);
  });

  it('Invite takes several people, and @all then asks first', async () => {
    const crowd = await Promise.all(Array.from({ length: 7 }, () => natterOn(server)));
    await runCommand(page, 'Natter: Invite to Room');
    await answerPrompt(page, 'Invite to', crowd.map(({ jid }) => jid).join(', '));
    for (const person of crowd) {
      await soon(() => person.all(room)).toMatchObject([{ invitation: { room } }]);
      await person.joinRoom(room);
    }
    const { frame, composer, say } = chat(page);
    await frame.getByRole('button', { name: 'Occupants: 10' }).waitFor();
    await say('@all we are down');
    await page.getByRole('dialog').getByText('calls the 10 people').waitFor();
    await dialogButton('Cancel').click();
    await soon(() => composer.inputValue()).toBe('@all we are down');
    await say('@all we are back');
    await dialogButton('Send to Everyone').click();
    expect(await catsCopy('@all we are back')).toMatchObject({ mentionsMe: true });
    expect(bensRoom.heard()).not.toContain('@all we are down');
  });

  it('pinned conversations come first', async () => {
    await runCommand(page, 'Natter: Pin');
    await soon(async () => (await tree()).slice(0, 2)).toEqual(['Pinned', 'ana, ben, Catrin']);
    await open(/^Catrin/);
    await runCommand(page, 'Natter: Pin');
    await soon(async () => (await tree()).slice(0, 5)).toEqual([
      'Pinned',
      'ana, ben, Catrin',
      'Catrin',
      'Recent',
      'Ben Okri',
    ]);
  });

  it('the composer says whether it encrypts, and the conversation where that changed', async () => {
    const { frame, log, say, row, composer } = chat(page);
    await frame.getByText('Unencrypted', { exact: true }).waitFor();
    await frame.getByRole('button', { name: 'Turn Encryption On' }).click();
    await frame.getByText('End-to-end encrypted').waitFor();
    await say('Between us');
    await row('Between us')
      .getByRole('img', { name: /^(Sent|Delivered|Read)$/ })
      .waitFor();
    await composer.press('ArrowUp');
    await frame.getByText('Editing your message').waitFor();
    await composer.fill('Between us two');
    await open('Ben Okri');
    await open(/^Catrin/);
    await frame.getByText('Editing your message').waitFor();
    await soon(() => composer.inputValue()).toBe('Between us two');
    await composer.press('Escape');
    await soon(() => log.locator('.body, [role=note]').allInnerTexts()).toEqual([
      'Hello, I am new here',
      expect.stringContaining('You turned encryption on'),
      'Between us',
    ]);
  });

  /** The status takes the same way to the connection as the loss of the focus, and so comes after it. */
  async function leave(window, words) {
    await setFocused(window, false);
    await runCommand(window, 'Natter: Set Status');
    await answerPrompt(window, 'Set Status', 'Online');
    await answerPrompt(window, 'A few words', words);
    await ben.nextStanza((xml) => xml.includes(`<status>${words}</status>`));
  }

  it('without the focus, says once that the system cannot be reached', async () => {
    await open('Ben Okri');
    await leave(page, 'at lunch');
    await ben.send(ANA, 'Anyone?');
    await toast(page, "Natter cannot show the system's notifications").waitFor();
    await runCommand(page, 'Notifications: Clear All Notifications');
    await bensRoom.say('ana, anyone?');
    await toast(page, 'ana, anyone?').waitFor();
  });

  it('the system notifies once for two windows, unless one has the focus, or it is muted or held', async () => {
    service = await startNotificationService(editor.bus);
    expect(await toast(page, 'cannot show').count()).toBe(0);
    const second = await editor.newWindow();
    await status(second, 'Online');
    // Each is from someone new, since one conversation notifies only once in ten seconds.
    async function arrives(text) {
      const person = await natterOn(server);
      await person.send(ANA, text);
      await soon(async () => (await person.statuses(ANA))[0]).toBe('sent');
      return person.jid;
    }
    await arrives('while in a window');
    await toast(second, 'while in a window').waitFor();

    await leave(second, 'in a meeting');
    await cat.send(ANA, 'the secret');
    await soon(service.shown).toEqual([['Natter', 'Catrin', 'An encrypted message']]);

    await runCommand(second, 'Natter: Mute');
    await answerPrompt(second, 'Pick a person or a room', 'Ben Okri');
    await answerPrompt(second, 'Mute Ben Okri', 'For an Hour');
    await treeRow(page, /^Ben Okri.*Muted until/)
      .first()
      .waitFor();
    await runCommand(second, 'Natter: Do Not Disturb');
    await status(page, 'Do not disturb');
    await arrives('while not to be disturbed');
    await treeRow(page, 'Strangers').filter({ hasText: '2 unread' }).waitFor();
    await runCommand(second, 'Natter: Do Not Disturb');
    await toast(second, 'came during Do Not Disturb').waitFor();
    await ben.send(ANA, 'while muted');
    await chat(page).row('while muted').waitFor();
    const last = await arrives('<b>plain</b> text');
    await soon(service.shown).toEqual([
      ['Natter', 'Catrin', 'An encrypted message'],
      ['Natter', last, '&lt;b&gt;plain&lt;/b&gt; text'],
    ]);
    await second.close();
    await setFocused(page, true);
  });

  it('a setting docks the conversation in a view, which can go to the side bar', async () => {
    await chat(page).composer.fill('moves along');
    await editor.setSettings({ 'natter.openIn': 'view' });
    await soon(columns).toEqual([CODE]);
    await page.locator('.part.panel').getByRole('button', { name: 'Keep Open' }).waitFor();
    await soon(() => chat(page).composer.inputValue()).toBe('moves along');
    await open('ana, ben, Catrin');
    await hasFocus(chat(page).composer);
    await chat(page)
      .row('Ship today?')
      .getByRole('button', { name: /replies/ })
      .click();
    await threadIn(page).row('Which?').waitFor();
    expect(await columns()).toEqual([CODE]);

    await runCommand(page, 'View: Move View');
    await answerPrompt(page, 'Select a View to Move', 'Conversation');
    await answerPrompt(page, 'Select a Destination', 'New Secondary Side Bar Entry');
    const bar = page.locator('.part.auxiliarybar');
    await bar.getByRole('button', { name: 'Show Inbox' }).waitFor();
    // There is no room for both, so the thread covers the conversation.
    await chat(page).log.waitFor({ state: 'hidden' });
    await threadIn(page).say('From the side bar');
    await inRoom('From the side bar');
    await threadIn(page).pane.getByRole('button', { name: 'Close Thread' }).click();
    await bar.getByRole('button', { name: 'Keep Open' }).click();
    await soon(columns).toEqual([CODE, ['ana, ben, Catrin*']]);
  });
});
