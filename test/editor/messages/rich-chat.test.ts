/** Signing in to an account with a past, and all that a message can hold. Each step goes on from the last. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { colourOf } from '../../../src/view/people/colour';
import { startPeer } from '../../support/clients/peer';
import { answerPrompt, runCommand } from '../../support/editor/journey';
import {
  activityIcon,
  chat,
  editorTabs,
  iconOf,
  inSteps,
  showView,
  signIn,
  soon,
  startConversation,
  status,
  toast,
  treeRow,
} from '../../support/editor/natter';
import { startWorkbench } from '../../support/editor/workbench';
import { EVERY_FIELD, nextForm } from '../../support/messages/forms';
import { portrait, publishAvatar, publishNickname, sha1 } from '../../support/messages/pictures';
import { fillArchive } from '../../support/servers/server-archive';
import { settingsFor, startProsody } from '../../support/servers/servers';

const ANA = 'ana@localhost';
const STATES = 'xmlns="http://jabber.org/protocol/chatstates"';

describe('from the installed .vsix', () => {
  let server, editor, page, ben, phone;

  beforeAll(async () => {
    server = await startProsody({ archivePageSize: 25 });
    fillArchive(server, ANA, ['ben@localhost'], 3000);
    const plugins = ['xep_0004', 'xep_0084', 'xep_0172', 'xep_0184'];
    phone = await startPeer(server, 'ana', 'secret', { resource: 'phone' });
    ben = await startPeer(server, 'ben', 'secret', { plugins });
    await phone.subscribe(ben.jid);
    await ben.nextStanza((xml) => xml.includes('subscription="both"'));
    editor = await startWorkbench({ settings: settingsFor(server) });
    page = editor.page;
  });
  afterAll(() => Promise.all([editor?.dispose(), ben?.close(), phone?.close(), server?.dispose()]));
  inSteps(() => page);

  let count = 0;
  const tell = (inner, type = 'chat') =>
    ben.sendRaw(`<message to="${ANA}" type="${type}" id="b${++count}">${inner}</message>`);
  const contact = (name) => treeRow(page, name).last();

  it('a first sign-in shows its progress and the newest history, with no unread count or notification', async () => {
    await showView(page);
    const progress = page.locator('.sidebar').getByText(/Fetching older history: [\d,]+ of 3,000/);
    await Promise.all([progress.waitFor(), signIn(page, ANA, 'secret')]);
    await contact(/^ben@localhost/).click();
    await soon(async () => (await chat(page).bodies()).at(-1)).toBe('2999');
    await progress.waitFor({ state: 'detached' });
    expect(await activityIcon(page).getAttribute('aria-label')).not.toContain('unread');
    expect(await toast(page, ben.jid).count()).toBe(0);
  });

  it('what the phone sends appears at once', async () => {
    await phone.send(ben.jid, 'from my phone');
    await chat(page).row('from my phone').getByRole('img', { name: 'Sent' }).waitFor();
  });

  it("a missed message that is fetched into view is read, though the server's time is behind this computer's", async () => {
    // Prosody keeps whole seconds, so it dates the second one before the first was seen here.
    await ben.sendRaw(`
      <message to="${ANA}" type="chat" id="live"><body>live</body><markable xmlns="urn:xmpp:chat-markers:0"/></message>
      <message to="${phone.fullJid}" type="chat" id="missed"><body>missed</body><markable xmlns="urn:xmpp:chat-markers:0"/><private xmlns="urn:xmpp:carbons:2"/></message>`);
    const displayed = (id) =>
      ben.nextStanza((xml) => /<displayed [^>]*id="(\w+)"/.exec(xml)?.[1] === id);
    const latest = async () => (await chat(page).bodies()).slice(-2);
    await displayed('live');
    expect(await latest()).toEqual(['from my phone', 'live']);

    await runCommand(page, 'Natter: Reconnect');
    await soon(latest).toEqual(['live', 'missed']);
    await displayed('missed');
    await soon(() => activityIcon(page).getAttribute('aria-label')).not.toContain('unread');
  });

  it('a nickname and an avatar show in tree, tab and panel, until they are withdrawn', async () => {
    const avatarLook = () =>
      chat(page)
        .frame.locator('.header .avatar')
        .evaluate((one) => getComputedStyle(one).background);
    const tab = page.locator('.tabs-container .tab');
    const rgb = [...Buffer.from(colourOf(ben.jid).slice(1), 'hex')].join(', ');
    expect(await avatarLook()).toContain(`rgb(${rgb})`);
    expect(await iconOf(contact(/^ben@/))).toContain(colourOf(ben.jid));

    const picture = portrait([40, 120, 200]);
    const base64 = picture.toString('base64');
    await publishNickname(ben, 'Benji');
    await publishAvatar(ben, picture);
    await soon(() => editorTabs(page)).toEqual(['Benji']);
    await chat(page).frame.getByRole('heading', { name: 'Benji' }).waitFor();
    for (const read of [avatarLook, () => iconOf(contact(/^Benji/)), () => iconOf(tab)])
      await soon(read).toContain(base64);

    await ben.run(`await xmpp['xep_0084'].stop()`);
    for (const read of [avatarLook, () => iconOf(contact(/^Benji/)), () => iconOf(tab)])
      await soon(read).not.toContain(base64);
    await soon(() =>
      readdirSync(editor.globalStorageDir, { recursive: true }).join(),
    ).not.toContain(sha1(picture));
  });

  it("a contact's tooltip lists their devices", async () => {
    const tablet = await startPeer(server, 'ben', 'secret', { resource: 'tablet' });
    await tablet.setPresence({ show: 'dnd', status: 'In a call' });
    // A redraw, as for the device's capabilities, takes the hover away.
    await soon(async () => {
      await page.mouse.move(600, 600);
      await contact(/Do not disturb: In a call/).hover();
      const hover = page.locator('.monaco-hover').filter({ hasText: 'tablet' });
      return hover.innerText({ timeout: 3000 });
    }).toMatch(/• tablet: Do not disturb: In a call\s+• peer: Online/);
    await tablet.close();
  });

  it('right-to-left text runs from the right, and an override stays inside its message', async () => {
    await tell('<body>שלום עולם!</body>');
    await tell('<body>abc\u202edef</body>');
    await tell('<body>plain again</body>');
    const edges = (text) =>
      chat(page)
        .row(text)
        .locator('.body')
        .evaluate((body) => {
          const range = new Range();
          return [0, body.firstChild.length - 1].map((at) => {
            range.setStart(body.firstChild, at);
            range.setEnd(body.firstChild, at + 1);
            return range.getBoundingClientRect().left;
          });
        });
    const [plainFirst, plainLast] = await edges('plain again');
    const [first, last] = await edges('שלום');
    expect([plainFirst < plainLast, last < first]).toEqual([true, true]);
  });

  it('typing is shown and told, and a message is marked as delivered', async () => {
    const { frame, composer, row } = chat(page);
    await tell(`<composing ${STATES}/>`);
    await frame.getByText('Benji is typing…').waitFor();
    await tell(`<gone ${STATES}/>`);
    await frame.getByText('Benji has left the conversation').waitFor();
    await composer.pressSequentially('helo');
    await ben.nextStanza((xml) => xml.includes('<composing'));
    await composer.press('Enter');
    await row('helo').getByRole('img', { name: 'Delivered' }).waitFor();
  });

  it('Up edits the last message, and its earlier text can be seen', async () => {
    const { composer, row, bodies } = chat(page);
    await composer.press('ArrowUp');
    await composer.press('Escape');
    expect(await composer.inputValue()).toBe('');
    await composer.press('ArrowUp');
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.type('l');
    await page.keyboard.press('Enter');
    expect((await ben.nextMessage(({ body }) => body === 'hello')).xml).toContain('<replace');
    await soon(async () => (await bodies()).slice(-2)).toEqual(['plain again', 'hello']);
    await row('hello').getByRole('button', { name: 'edited' }).click();
    await row('hello').getByRole('list', { name: 'Earlier text' }).getByText('helo').waitFor();
  });

  it('subjects, threads, original times and safe formatting reach the panel', async () => {
    const { row, log, say } = chat(page);
    await tell(
      '<subject>Plan</subject><body>in a thread</body><thread parent="root">release</thread>',
      'normal',
    );
    await tell(
      '<body>from the past</body><delay xmlns="urn:xmpp:delay" stamp="2020-02-03T12:00:00Z"/>',
    );
    await tell(`<body>bold</body><html xmlns="http://jabber.org/protocol/xhtml-im"><body xmlns="http://www.w3.org/1999/xhtml">
      <b>bold</b><img src="https://example.org/a.png" onerror="alert(1)"/><a href="command:workbench.action.quit">run</a></body></html>`);
    await row('bold').locator('strong').waitFor();
    expect(
      await row('bold')
        .locator('img, a')
        .evaluateAll((all) => all.map((one) => one.href)),
    ).toEqual(['https://example.org/a.png']);
    expect(await row('from the past').locator('time').getAttribute('datetime')).toBe(
      '2020-02-03T12:00:00.000Z',
    );
    expect(await log.getByRole('heading').allInnerTexts()).toContain('February 3, 2020');
    expect(await row('in a thread').locator('.content').innerText()).toMatch(
      /^Plan\s+in a thread$/,
    );

    await row('in a thread')
      .getByRole('button', { name: /Thread release\s*, from root/ })
      .click();
    await say('agreed');
    expect((await ben.nextMessage(({ body }) => body === 'agreed')).xml).toContain(
      '<thread parent="root">release</thread>',
    );
  });

  it('a form with every type of field is filled in and submitted, and another cancelled', async () => {
    await tell(`<body>Deploy?</body>${EVERY_FIELD}`);
    const form = chat(page).row('Deploy?').getByRole('group', { name: 'Deploy' });
    const submit = () => form.getByRole('button', { name: 'Submit' }).click();
    await submit();
    await form.getByRole('alert').filter({ hasText: 'Service: This is required.' }).waitFor();

    await form.getByRole('textbox', { name: 'Service' }).fill('web');
    await form.locator('input[type=password]').fill('hunter2');
    expect(await form.getByRole('textbox', { name: 'Notes' }).inputValue()).toBe('one\ntwo');
    await form.getByRole('checkbox', { name: 'Dry run' }).click();
    expect(await form.getByRole('combobox').locator('.selected-value').innerText()).toBe('America');
    await form.getByRole('combobox', { name: 'Region' }).click();
    await form.getByRole('option', { name: 'Europe' }).click();
    await form.getByRole('checkbox', { name: 'Tests' }).press('Space');
    await form.getByRole('textbox', { name: 'Owner' }).fill(ANA);
    await form.getByRole('textbox', { name: 'Watchers' }).fill('a@b\nc@d');
    await submit();
    expect((await nextForm(ben)).values).toEqual({
      FORM_TYPE: ['urn:example:deploy'],
      service: 'web',
      token: 'hunter2',
      notes: 'one\ntwo',
      dry: true,
      region: 'eu',
      checks: ['lint', 'tests'],
      owner: ANA,
      watchers: ['a@b', 'c@d'],
    });
    await form.getByText('Submitted').waitFor();

    await tell(`<body>Again?</body>${EVERY_FIELD}`);
    await chat(page).row('Again?').getByRole('button', { name: 'Cancel' }).click();
    expect((await nextForm(ben)).type).toBe('cancel');
  });

  it('settings turn off receipts and typing', async () => {
    await editor.setSettings({ 'natter.sendReceipts': false, 'natter.sendTyping': false });
    await editor.reload();
    await status(page, 'Online');
    await chat(page).row('').first().waitFor();
    await chat(page).say('settled');
    await ben.nextMessage(({ body }) => body === 'settled');
    const before = ben.stanzas.length;
    await tell(`<body>got it?</body><active ${STATES}/><request xmlns="urn:xmpp:receipts"/>`);
    await chat(page).row('got it?').waitFor();
    await chat(page).say('quietly');
    await ben.nextMessage(({ body }) => body === 'quietly');
    expect(
      ben.stanzas
        .slice(before)
        .filter((xml) => xml.startsWith('<message'))
        .join(),
    ).not.toMatch(/<received|chatstates/);
  });

  it("the user's status, nickname and avatar are published", async () => {
    await runCommand(page, 'Natter: Set Status');
    await answerPrompt(page, 'Set Status', 'Do not');
    await answerPrompt(page, 'A few words', 'Deep work');
    await ben.nextStanza((xml) => xml.includes('<show>dnd</show><status>Deep work</status>'));
    await status(page, 'Do not disturb');
    await runCommand(page, 'Natter: Set Status');
    await answerPrompt(page, 'Set Status', 'Online');
    await answerPrompt(page, 'A few words', '');
    await status(page, 'Online');

    await runCommand(page, 'Natter: Set Nickname');
    await answerPrompt(page, 'Set Nickname', 'Ana');
    await ben.nextStanza((xml) => xml.includes('>Ana</nick>'));

    const file = join(editor.workspaceDir, 'me.png');
    writeFileSync(file, portrait([200, 120, 40]));
    await runCommand(page, 'Natter: Set Avatar');
    await page.locator('.quick-input-list').getByText('me.png').click();
    await ben.nextStanza((xml) => xml.includes(sha1(portrait([200, 120, 40]))));
  });

  it('a contact is renamed, grouped and removed, and is then shown with their address', async () => {
    await runCommand(page, 'Natter: Rename Contact');
    await answerPrompt(page, 'Pick a contact', 'Benji');
    await answerPrompt(page, 'Your name for', 'Ben $(bug)');
    await soon(() => editorTabs(page)).toEqual(['Ben $\u200b(bug)']);
    await runCommand(page, 'Natter: Set Groups');
    await answerPrompt(page, 'Pick a contact', 'Ben');
    await answerPrompt(page, "The new group's name", 'Platform');
    await treeRow(page, /^Platform/).waitFor();

    await contact(/^Ben/).click({ button: 'right' });
    await page.getByRole('menuitem', { name: 'Remove Contact' }).hover();
    await page.keyboard.press('Enter');
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Remove' }).click();
    await soon(() => editorTabs(page)).toEqual(['Benji (ben@localhost)']);
    await treeRow(page, /^Benji \(ben@localhost\)/).waitFor();
  });

  it("a stranger's nickname is asked for on opening, and an alert takes no reply", async () => {
    const pager = await startPeer(server, 'pager', 'secret');
    await pager.iq(`<iq type="set"><pubsub xmlns="http://jabber.org/protocol/pubsub">
      <publish node="http://jabber.org/protocol/nick"><item><nick xmlns="http://jabber.org/protocol/nick">On call</nick></item></publish>
      <publish-options><x xmlns="jabber:x:data" type="submit"><field var="FORM_TYPE" type="hidden"><value>http://jabber.org/protocol/pubsub#publish-options</value></field>
      <field var="pubsub#access_model"><value>open</value></field></x></publish-options></pubsub></iq>`);
    await pager.sendRaw(`<message type="headline" to="${ANA}"><body>Disk at 91%</body></message>`);
    const note = toast(page, 'pager@localhost: Disk at 91%');
    await note.waitFor();
    expect(await note.locator('.monaco-button').allInnerTexts()).toEqual(['Open']);
    await note.getByRole('button', { name: 'Open' }).click();
    await chat(page).frame.getByRole('heading', { name: 'On call (pager@localhost)' }).waitFor();
    await chat(page).row('Disk at 91%').getByText('Alert').waitFor();
    expect(await chat(page).composer.isVisible()).toBe(false);
    await pager.close();
  });

  it('a request is refused from the tree', async () => {
    const eve = await startPeer(server, 'eve', 'secret');
    await phone.close();
    await eve.subscribe(ANA);
    const request = treeRow(page, /^eve@localhost, Wants/);
    await request.hover();
    await request.getByRole('button', { name: 'Refuse Request' }).click();
    await eve.nextStanza((xml) => xml.includes('type="unsubscribed"'));
    await eve.close();
  });

  it('a click in the tree is not lost while another part of it keeps changing', async () => {
    const eve = await startPeer(server, 'eve2', 'secret');
    const typing = setInterval(
      () => void tell(`<${count % 4 < 2 ? 'composing' : 'active'} ${STATES}/>`),
      150,
    );
    onTestFinished(() => (clearInterval(typing), eve.close()));
    const request = treeRow(page, /^eve2@localhost, Wants/);
    for (let turn = 0; turn < 20; turn++) {
      await eve.subscribe(ANA);
      await request.hover();
      // So that the clicks fall at every moment between two redraws.
      await page.waitForTimeout(turn * 15);
      await request.getByRole('button', { name: 'Refuse Request' }).click();
      await request.waitFor({ state: 'detached' });
    }
  });

  it('a failed message says why, and goes with Retry', async () => {
    const { say, row } = await startConversation(page, 'late@localhost');
    await say('anyone?');
    await row('anyone?').getByText('late@localhost does not exist').waitFor();
    const late = await startPeer(server, 'late', 'secret');
    await row('anyone?').getByRole('button', { name: 'Retry' }).click();
    expect((await late.nextMessage()).body).toBe('anyone?');
    await row('anyone?').getByRole('img', { name: 'Sent' }).waitFor();
    await late.close();
  });
});
