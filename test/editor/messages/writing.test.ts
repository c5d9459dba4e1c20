/** Reading, writing and searching from the keyboard alone, in order: each step goes on from the last. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startPeer } from '../../support/clients/peer';
import { hostRoom } from '../../support/clients/rooms';
import { peerUploads } from '../../support/clients/uploads';
import { quickInput } from '../../support/editor/journey';
import {
  activityIcon,
  chat,
  inSteps,
  signIn,
  soon,
  status,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { PULL_REQUEST, SCRIPT } from '../../support/messages/markdown';
import { settingsFor, startProsody } from '../../support/servers/servers';
import { makeRepository } from '../../support/workspace';

const ANA = 'ana@localhost';
const ROOM = 'lobby@rooms.localhost';
const CODE = 'const wait = 100;\nretry(wait);';

describe('writing and reading, in the installed .vsix', () => {
  let server, editor, page, ben, cat;

  beforeAll(async () => {
    server = await startProsody();
    await server.register('ana', 'secret');
    [ben, cat] = await Promise.all([
      startPeer(server, 'ben', 'secret'),
      startPeer(server, 'cat', 'secret', { autoAuthorize: false }),
    ]);

    editor = await startWorkbench({
      settings: settingsFor(server),
      builtIns: ['git-base', 'git'],
      prepare: (folder) =>
        void makeRepository(folder, { 'src/retry.ts': CODE }, 'git@github.com:acme/shop.git'),
    });
    page = editor.page;
    await signIn(page, ANA, 'secret');
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), cat?.close(), server?.dispose()]));
  inSteps(() => page);

  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const type = (text) => page.keyboard.type(text);
  const draft = () => chat(page).composer.inputValue();
  const heard = (peer, body) => peer.nextMessage((message) => message.body === body);
  const hasFocus = (locator) =>
    soon(() => locator.evaluate((one) => one.matches(':focus'))).toBe(true);
  const activeTab = () => page.locator('.editor-group-container.active .tab.active').textContent();
  const badge = () => activityIcon(page).getAttribute('aria-label');
  const focusedRow = () => quickInput(page).locator('.monaco-list-row.focused');

  const pickerHasFocus = () => hasFocus(quickInput(page).locator('.quick-input-box input'));
  /** Types into the palette or a picker once it has the focus, and takes the row that then leads. */
  async function choose(text, row) {
    await pickerHasFocus();
    if (text) await page.keyboard.insertText(text);
    await focusedRow().filter({ hasText: row }).waitFor();
    await press('Enter');
  }
  async function run(title) {
    await press('Control+p');
    // A panel may take the focus from the editor's own palette too, to which Natter cannot give it back.
    await quickInput(page).locator('.quick-input-box input').focus();
    await choose(`>${title}`, title);
  }
  async function goTo(name) {
    await press('Shift+Alt+j');
    await choose(name, name);
    await chat(page).frame.getByRole('heading', { level: 1 }).filter({ hasText: name }).waitFor();
    await hasFocus(chat(page).composer);
  }
  /**
   * VS Code moves the focus late after a dialog, a reload or a tree's refresh, which takes it from the next picker.
   * If it does not come to the panel, Ctrl+1 brings it there.
   */
  async function backToPanel() {
    const { frame, composer } = chat(page);
    const focused = composer.and(frame.locator(':focus'));
    await soon(async () => {
      await focused.waitFor({ timeout: 2000 }).catch(() => press('Control+1'));
      return focused.count();
    }).toBe(1);
  }
  async function send(text) {
    await page.keyboard.insertText(text);
    await press('Enter');
  }
  /** Goes from the composer to the newest message, once that has this text. */
  async function focusLast(text) {
    const row = chat(page).log.getByRole('article').last().filter({ hasText: text });
    await row.waitFor();
    await press('Shift+Tab', 'End');
    await hasFocus(row);
    return row;
  }

  it('Markdown is shown, with links to the forge, and code without a fence stays as typed', async () => {
    await ben.sendAll(ANA, [SCRIPT, 'a *bold* word', PULL_REQUEST]);
    await soon(() => page.locator('.notification-toast').count()).toBeGreaterThan(0);
    await soon(badge).toContain('3 unread');
    await goTo('ben@localhost');
    const { row, bodies } = chat(page);
    const request = row('Add jitter');
    await request.getByRole('heading', { name: 'Add jitter to retries' }).waitFor();
    expect((await bodies()).slice(0, 2)).toEqual([SCRIPT, 'a *bold* word']);
    expect(await request.locator('.body').innerText()).not.toMatch(/[*~`|]|##|\]\(/);
    expect(
      await request
        .getByRole('listitem')
        .getByRole('img')
        .evaluateAll((all) => all.map((one) => one.ariaLabel)),
    ).toEqual(['Done', 'To do']);
    expect(await request.getByRole('row').nth(1).getByRole('cell').allInnerTexts()).toEqual([
      '100 workers',
      '41 s',
      '6 s',
    ]);
    await request.getByText('the design note (wiki.example.org)').waitFor();
    await soon(() =>
      request.getByRole('link').evaluateAll((all) => all.map(({ href }) => href)),
    ).toEqual([
      'https://github.com/acme/shop/issues/123',
      'https://github.com/acme/shop/commit/4f2a9c1',
      'https://wiki.example.org/retries',
    ]);
  });

  it('Ctrl+B, Ctrl+I and Ctrl+E mark the selection, and the workbench does not get them', async () => {
    await type('one');
    await press('Shift+Home', 'Control+b', 'End');
    await type(' two');
    await press('Control+i', 'End');
    await type(' three');
    await press('Control+e', 'Control+b', 'Control+z');
    expect(await draft()).toBe('*one* _two_ `three`');
    await press('Control+Shift+v');
    const preview = chat(page).frame.getByRole('region', { name: 'Preview' });
    expect(await preview.locator('strong, em, code').allInnerTexts()).toEqual([
      '*one*',
      '_two_',
      '`three`',
    ]);
    await press('End', 'Control+Enter');
    await type('- item');
    await preview.getByRole('listitem').getByText('item').waitFor();
    await press('Escape', 'Enter');
    await heard(ben, '*one* _two_ `three`\n- item');
    expect([
      await page.locator('.sidebar').isVisible(),
      await quickInput(page).isVisible(),
      await preview.count(),
    ]).toEqual([true, false, 0]);
  });

  it('Enter adds a line inside an open fence, and a fence on one line is inline code', async () => {
    await type('```js\na();\n```\n');
    await heard(ben, '```js\na();\n```');
    await type('```npm run migrate```\n');
    await chat(page).row('npm run migrate').locator('code').waitFor();
    expect((await chat(page).bodies()).at(-1)).toBe('npm run migrate');
  });

  it('Up right after Enter edits the message just sent, whose row is marked', async () => {
    await type('teh');
    await Promise.all([page.keyboard.press('Enter'), page.keyboard.press('ArrowUp')]);
    await soon(draft).toBe('teh');
    await soon(() => chat(page).log.locator('[aria-current] .body').allInnerTexts()).toEqual([
      'teh',
    ]);
    await press('Control+a');
    await send('the');
    const { id } = await heard(ben, 'teh');
    expect((await heard(ben, 'the')).xml).toMatch(new RegExp(`<replace [^>]*id="${id}"`));
  });

  it('# completes a file, whose reference opens when it is received', async () => {
    await type('see #RET');
    await chat(page)
      .frame.getByRole('option', { name: /^retry\.ts\s+src$/ })
      .waitFor();
    await press('Enter', 'Enter');
    const { body } = await heard(ben, 'see `src/retry.ts`');
    await ben.send(ANA, `yes, ${body}`);
    const row = await focusLast('yes, see');
    await row.getByRole('button', { name: 'src/retry.ts' }).waitFor();
    await press('Tab', 'Enter');
    await soon(activeTab).toBe('retry.ts');
  });

  it('code pasted from the editor offers to become a block in its language', async () => {
    await page.locator('.editor-group-container.active .monaco-editor.focused').waitFor();
    await page.getByRole('button', { name: 'TypeScript', exact: true }).waitFor();
    await press('Control+a', 'Control+c');
    await goTo('ben@localhost');
    await press('Control+v');
    await chat(page).frame.getByRole('button', { name: 'Make it a block of typescript' }).waitFor();
    await press('Tab', 'Enter');
    await heard(ben, `\`\`\`typescript\n${CODE}\n\`\`\``);
  });

  it('a received patch opens read-only, in its language', async () => {
    await peerUploads(ben, server, ANA, 'fix.patch', Buffer.from('--- a/a\n+++ b/a\n'));
    await focusLast('fix.patch');
    await press('Tab', 'Enter');
    await soon(activeTab).toBe('fix.patch');
    await page.getByRole('button', { name: 'Diff', exact: true }).waitFor();
    await page.locator('.monaco-editor.focused').getByText('+++ b/a').waitFor();
    await type('x');
    await page
      .locator('.monaco-editor-overlaymessage')
      .getByText(/read-only/)
      .waitFor();
    await goTo('ben@localhost');
  });

  it('a message is saved for later, and found again in the list', async () => {
    await ben.send(ANA, 'worth keeping');
    const row = await focusLast('worth keeping');
    await press('Enter');
    expect(await chat(page).frame.getByRole('menuitem').allInnerTexts()).toEqual(
      [
        'Add Reaction +',
        'Reply R',
        'Reply in Thread T',
        'Copy Text C',
        'Copy Link L',
        'Forward… F',
        'Save for Later S',
        'Mark Unread U',
      ].map((item) => item.replace(/ (.)$/, '\n$1')),
    );
    await press(...Array(6).fill('ArrowDown'), 'Enter');
    await row.getByText('Saved for later').waitFor();
    await press('Escape');
    await run('Natter: Show Saved Messages');
    await choose('', 'worth keeping');
    await hasFocus(row);
  });

  it('its link, once sent back, opens it', async () => {
    await press('l');
    await page.locator('.statusbar').getByText('The link is copied.').waitFor();
    await press('Escape', 'Control+v');
    await soon(draft).toMatch(/^[a-z-]+:\/\/natter\.natter\/message\/ben@localhost\?/);
    await press('Enter');
    await focusLast('natter.natter/message');
    await press('Tab', 'Enter');
    await hasFocus(chat(page).row('worth keeping'));
  });

  it('Mark Unread holds while the conversation stays in view, until the user writes', async () => {
    await press('u');
    await soon(badge).toContain('1 unread');
    await ben.send(ANA, 'and another');
    await soon(badge).toContain('2 unread');
    await chat(page).log.getByRole('heading', { name: 'New messages' }).waitFor();
    await press('Escape');
    await send('/usr/bin is full');
    await heard(ben, '/usr/bin is full');
    await soon(badge).not.toContain('unread');
  });

  it('commands are listed with their help, and run a room', async () => {
    const { host } = await hostRoom(ben, { changesubject: 1 }, ROOM);
    await host.say('the old needle');
    await host.sayNumbers(0, 110);
    const { frame } = chat(page);
    await type('/');
    await frame.getByRole('option', { name: /^\/join room\s+Join a room$/ }).waitFor();
    await type('jo\nlobby\n');
    await chat(page).frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();
    await hasFocus(chat(page).composer);
    await send('/topic Release day');
    await ben.nextStanza((xml) => xml.includes('<subject>Release day</subject>'));
    await send('/nick Annie');
    await chat(page).frame.getByText('You are now Annie').waitFor();
    await send('/me waves');
    expect((await heard(ben, '/me waves')).from).toBe(`${ROOM}/Annie`);
    await send('/invite nobody');
    await chat(page).frame.getByRole('alert').getByText('Nothing is called “nobody”.').waitFor();
    expect(await draft()).toBe('/invite nobody');
    await press('Control+a');
    await send('/invite cat@localhost');
    await cat.nextStanza((xml) => xml.includes(ROOM));
    await send('/status away Lunch');
    await status(page, 'Away');
    await send('/mute');
    await chat(page).frame.getByText('Muted.').waitFor();
  });

  it('the search box shows what it understands, and fetches the history that it lacks', async () => {
    await press('Control+f');
    await hasFocus(chat(page).frame.getByRole('textbox', { name: /^Find/ }));
    await page.keyboard.insertText('needle -hay');
    const bar = chat(page).frame.getByRole('search');
    await bar.getByText('the word “needle” · without “hay”').waitFor();
    await bar.getByRole('button', { name: 'Fetch Them' }).waitFor();
    await press('Escape');
    await send('/search "old needle" -hay');
    const box = quickInput(page);
    await box
      .getByText('some history is missing): the phrase “old needle” · without “hay”')
      .waitFor();
    await focusedRow().getByText('No messages found').waitFor();
    await press('ArrowDown');
    await choose('', 'Older messages of lobby were not searched');
    await box.getByText('Search: the phrase').waitFor();
    await choose('', 'the old needle');
    await hasFocus(chat(page).row('the old needle'));
    await press('Escape');
    await send('/leave');
    await chat(page).frame.getByText('You have left this room.').waitFor();
  });

  it("punctuation and filters are searched for, in a private room's past that came by itself", async () => {
    const settings = { membersonly: 1, publicroom: 0, whois: 'anyone' };
    const { host } = await hostRoom(ben, settings, 'team@rooms.localhost');
    await host.admin(`affiliation="member" jid="${ANA}"`);
    const [cpp, link, mention] = ['C++ it is', 'C: https://example.org/c', 'ana: try v2.2.5'];
    for (const body of [cpp, link, mention, 'not 2.2.50']) await host.say(body);
    await host.sayNumbers(0, 110);
    await goTo('ben@localhost');
    await send('/join team@rooms.localhost');
    await chat(page).frame.getByRole('button', { name: 'Occupants: 2' }).waitFor();
    await hasFocus(chat(page).composer);
    await run('Natter: Search Messages');
    const box = quickInput(page);
    await box.getByText('the phrase “old needle”').waitFor();
    await pickerHasFocus();
    async function hitsFor(query, understood) {
      await press('Control+a');
      await page.keyboard.insertText(query);
      await box.locator('.quick-input-title').filter({ hasText: understood }).waitFor();
      return box.locator('.quick-input-list-row:first-child .label-name').allInnerTexts();
    }
    // Each query is asked anew, until the past has come.
    await soon(async () => [
      await hitsFor('in:team C++', 'exactly “C++”'),
      await hitsFor('in:team 2.2.5', 'exactly “2.2.5”'),
      await hitsFor('in:team has:link', 'with a link'),
      await hitsFor('in:team mentions:me', 'that mentions you'),
    ]).toEqual([[cpp], [mention], [link], [mention]]);
    expect(await hitsFor('has:file', 'with a file')).toEqual([
      expect.stringContaining('fix.patch'),
    ]);
    await press('Escape');
    await backToPanel();
  });

  it('a contact request shows its nickname and note, and is accepted in its panel', async () => {
    await cat.sendRaw(`<presence to="${ANA}" type="subscribe"><status>From the meetup</status>
      <nick xmlns="http://jabber.org/protocol/nick">Catrin</nick></presence>`);
    await run('View: Show Natter');
    await treeRow(page, /^Catrin \(cat@localhost\), From the meetup/).waitFor();
    await press('Control+1');
    await backToPanel();
    await run('Natter: Start Conversation');
    await choose('cat@localhost', 'cat@localhost');
    const bar = chat(page).frame.getByRole('group', { name: 'Contact request' });
    await bar.getByText('From the meetup').waitFor();
    expect(
      await bar
        .getByRole('button')
        .evaluateAll((all) => all.map((one) => one.getRootNode().host.innerText)),
    ).toEqual(['Accept', 'Refuse', 'Block', 'Report']);
    await hasFocus(chat(page).composer);
    await focusLast('Invitation to');
    await press(...Array(5).fill('Shift+Tab'));
    await hasFocus(bar.getByRole('button', { name: 'Accept' }));
    await press('Enter');
    await cat.nextStanza(
      (xml) => xml.includes('type="subscribed"') || xml.includes('subscription="to"'),
    );
    await bar.waitFor({ state: 'detached' });
  });

  it('forwarding from an encrypted conversation to a plain one asks first', async () => {
    await hasFocus(chat(page).composer);
    await run('Natter: Set Encryption');
    await choose('Encrypted', 'Encrypted');
    await chat(page).frame.getByRole('button', { name: 'Turn Encryption Off' }).waitFor();
    await hasFocus(chat(page).composer);
    await cat.send(ANA, 'between us');
    await focusLast('between us');
    await press('f');
    await choose('ben@localhost', 'ben@localhost');
    const dialog = page.locator('.monaco-dialog-box');
    await dialog.getByText('Forward this to ben@localhost without encryption?').waitFor();
    expect(ben.messages.filter(({ body }) => body.includes('between us'))).toEqual([]);
    await press('Enter');
    await heard(ben, 'Forwarded from Catrin:\n> between us');
    await backToPanel();
  });

  it('a reload keeps the target of a reply, and a setting swaps Enter and Ctrl+Enter', async () => {
    await goTo('ben@localhost');
    await ben.send(ANA, 'which one?');
    await focusLast('which one?');
    await press('r');
    await type('this');
    await editor.setSettings({ 'natter.sendWith': 'ctrlEnter' });
    await editor.reload();
    await status(page, 'Away');
    await backToPanel();
    await goTo('ben@localhost');
    await chat(page).frame.getByText('Replying to: which one?').waitFor();
    await press('End');
    await type('\none');
    await press('Control+Enter');
    expect((await heard(ben, '> which one?\nthis\none')).xml).toContain('<reply ');
  });

  it('on a Mac, Cmd marks, the delete key deletes, and a right click on a word opens the menu', async () => {
    const { frame } = chat(page);
    await frame
      .locator('body')
      .evaluate(() => Object.defineProperty(navigator, 'userAgent', { value: 'Macintosh' }));
    await type('mac');
    await press('Meta+b', 'Meta+Enter');
    await heard(ben, '*mac*');
    const row = await focusLast('*mac*');
    await row.getByRole('img', { name: 'Sent' }).waitFor();
    // Chromium on Linux selects nothing between these two events.
    await row.locator('strong').evaluate((word) => {
      word.dispatchEvent(new MouseEvent('mousedown', { bubbles: true, button: 2 }));
      getSelection().selectAllChildren(word);
      word.dispatchEvent(new MouseEvent('contextmenu', { bubbles: true, cancelable: true }));
    });
    await frame.getByRole('menu').waitFor();
    await press('Escape', 'Backspace');
    await page.locator('.monaco-dialog-box').getByText('Delete this message').waitFor();
    await press('Escape');
    await backToPanel();
  });

  it('the walkthrough, first opened while online, has signing in ticked', async () => {
    await run('Welcome: Open Walkthrough...');
    await choose('Natter', 'Natter');
    await page.locator('.complete[data-done-step-id="natter.natter#start#account"]').waitFor();
  });

  it('in a narrow, dark panel, nothing is cut off, covered or see-through', async () => {
    await editor.setSettings({ 'workbench.colorTheme': 'Dark Modern' });
    await goTo('ben@localhost');
    const { frame, log, row } = chat(page);
    const box = (locator) => locator.evaluate((one) => one.getBoundingClientRect().toJSON());
    await frame.locator('main').evaluate((main) => (main.style.width = '320px'));
    await server.stop();
    await page.keyboard.insertText('```\nwaiting\n```');
    await press('Control+Enter');
    const cancel = row('waiting').getByRole('button', { name: 'Cancel' });
    await cancel.waitFor();
    await soon(async () => (await box(log)).bottom - (await box(cancel)).bottom).toBeGreaterThan(0);
    const isCut = (name) => name.scrollWidth > name.clientWidth;
    expect(await log.locator('.message:not(.continues) .sender').last().evaluate(isCut)).toBe(
      false,
    );

    await row('waiting').locator('pre').hover();
    const toolbar = await box(frame.getByRole('toolbar'));
    expect(toolbar.bottom).toBeLessThanOrEqual(
      (await box(row('waiting').getByRole('button', { name: 'Copy' }))).top,
    );
    await log.evaluate((list) => list.scrollTo(0, 0));
    const background = await frame
      .locator('.jump')
      .evaluate((one) => getComputedStyle(one).backgroundColor);
    expect(background).toMatch(/^rgb\(/);
  });
});
