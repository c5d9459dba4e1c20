import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { befriend, flush, loginFor, newDevice, pairOn } from '../../support/account';
import { contentsOf } from '../../support/folders';
import { EVERY_FIELD, nextForm } from '../../support/messages/forms';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

const STATES = ['composing', 'paused', 'inactive', 'active', 'gone'];
const statesIn = (stanzas) =>
  stanzas.flatMap(
    (xml) => /<(\w+) xmlns="http:\/\/jabber.org\/protocol\/chatstates"/.exec(xml)?.[1] ?? [],
  );

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  async function pair(options = {}) {
    const [ana, ben] = await pairOn(server, options);
    /** Resolves with the message as Natter has stored it. */
    async function hear(inner, attrs = 'type="chat"') {
      const before = (await ana.all(ben.jid)).length;
      await ben.sendRaw(`<message to="${ana.jid}" id="m${before}" ${attrs}>${inner}</message>`);
      await eventually(() => ana.all(ben.jid)).toHaveLength(before + 1);
      return (await ana.all(ben.jid)).find(
        ({ id }) => id === ana.events.findLast(({ added }) => added?.length).added[0].id,
      );
    }
    await ana.synced();
    return { ana, ben, hear };
  }

  it('types, subjects and threads are kept, and a reply stays in its thread', async () => {
    const { ana, ben, hear } = await pair();
    const first = await hear(
      '<subject>Plan</subject><body>one</body><thread parent="t0">t1</thread>',
      '',
    );
    expect(first).toMatchObject({
      type: 'normal',
      subject: 'Plan',
      thread: 't1',
      parentThread: 't0',
    });
    await hear('<body>two</body><thread>t2</thread>');
    await ana.send(ben.jid, 'to the latest');
    await ana.send(ben.jid, 'to the first', { inThreadOf: first.id });
    expect((await ben.nextMessage()).xml).toContain('<thread>t2</thread>');
    expect((await ben.nextMessage()).xml).toContain('<thread parent="t0">t1</thread>');
    expect(await hear('<body>Disk at 91%</body>', 'type="headline"')).toMatchObject({
      type: 'headline',
    });
  });

  it('a delayed message has its original time, and stays where it arrived', async () => {
    const { ana, ben, hear } = await pair();
    await hear('<body>first</body>');
    await hear(
      '<body>late</body><delay xmlns="urn:xmpp:delay" stamp="2020-02-03T04:05:06.5+01:00"/>',
    );
    await ana.synced();
    expect(await ana.all(ben.jid)).toMatchObject([
      { body: 'first' },
      { body: 'late', sentAt: Date.UTC(2020, 1, 3, 3, 5, 6, 500) },
    ]);

    await ana.disconnect();
    await ben.send(ana.jid, 'offline');
    await flush(ben);
    const sentBy = Date.now();
    await ana.connect(loginFor(server));
    await ana.synced();
    expect((await ana.all(ben.jid))[2].sentAt).toBeLessThanOrEqual(sentBy);
  });

  it('formatting comes through the allow-list, live and from the archive', async () => {
    const { ana, ben } = await pair({ plugins: ['xep_0071'] });
    const html =
      '<p><b>bold</b> <a href="javascript:alert(1)">link</a><script>alert(2)</script></p>';
    await ben.run(`xmpp.send_message(args[0], 'bold link', mtype='chat', mhtml=args[1])`, [
      ana.jid,
      html,
    ]);
    const rich = [{ tag: 'p', children: [{ tag: 'strong', children: ['bold'] }, ' ', 'link'] }];
    await eventually(() => ana.all(ben.jid)).toMatchObject([{ body: 'bold link', rich }]);
    const device = await newDevice(server, ana.jid);
    await device.synced();
    expect((await device.all(ben.jid))[0].rich).toEqual(rich);
  });

  it('the five chat states are heard and told, until the other side stops using them', async () => {
    const { ana, ben, hear } = await pair({ plugins: ['xep_0085'] });
    await befriend(ana, ben);
    await ben.run(
      `for state in args[1]:\n  m = xmpp.make_message(args[0], mtype='chat')\n  m['chat_state'] = state\n  m.send()`,
      [ana.jid, STATES],
    );
    await eventually(() =>
      ana.events.flatMap(({ kind, state }) => (kind === 'chat-state' ? state : [])),
    ).toEqual(STATES);
    expect(await ana.all(ben.jid)).toEqual([]);

    for (const state of ['composing', ...STATES]) await ana.setChatState(ben.jid, state);
    await ana.setPrivacy({ sendReceipts: true, sendTyping: false });
    await ana.setChatState(ben.jid, 'composing');
    await ana.send(ben.jid, 'switched off');
    await ana.setPrivacy({ sendReceipts: true, sendTyping: true });
    await hear('<body>with no state</body>');
    await ana.setChatState(ben.jid, 'composing');
    await ana.send(ben.jid, 'last');
    await ben.nextMessage(({ body }) => body === 'last');
    expect(statesIn(ben.stanzas)).toEqual(STATES);
  });

  it('a form with every type of field is checked and submitted, or cancelled', async () => {
    const { ana, ben, hear } = await pair({ plugins: ['xep_0004'] });
    const { id } = await hear(`<body>Deploy?</body>${EVERY_FIELD}`);
    await expect(ana.answerForm(id, {})).rejects.toThrow('Service: This is required.');
    await expect(ana.answerForm(id, { service: ['web'], owner: ['a b@c'] })).rejects.toThrow(
      /^Owner: .*a space/,
    );
    await expect(ana.answerForm(id, { service: ['web'], region: ['mars'] })).rejects.toThrow(
      'Region: Choose from the options.',
    );

    await ana.answerForm(id, {
      FORM_TYPE: ['x'],
      service: ['web'],
      token: ['form-password'],
      dry: ['1'],
      checks: ['lint', 'tests'],
      owner: [' Ana@localhost'],
      watchers: ['a@b', '', 'c@d'],
    });
    expect(await nextForm(ben)).toEqual({
      type: 'submit',
      values: {
        FORM_TYPE: ['urn:example:deploy'],
        service: 'web',
        token: 'form-password',
        notes: 'one\ntwo',
        dry: true,
        region: 'us',
        checks: ['lint', 'tests'],
        owner: 'ana@localhost',
        watchers: ['a@b', 'c@d'],
      },
    });

    await ana.answerForm((await hear(`<body>Again?</body>${EVERY_FIELD}`)).id);
    expect(await nextForm(ben)).toEqual({ type: 'cancel', values: {} });
    await ana.synced();
    expect(
      (await ana.all(ben.jid)).map(({ form, formAnswer }) => formAnswer ?? `our ${form.type}`),
    ).toEqual(['submit', 'our submit', 'cancel', 'our cancel']);
    for (const folder of [ana.storageDir, join(server.dir, 'data')])
      expect(JSON.stringify(contentsOf(folder))).not.toContain('form-password');
  });
});
