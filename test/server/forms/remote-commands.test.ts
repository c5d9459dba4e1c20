import { describe, expect, it } from 'vitest';
import {
  befriend,
  loginFor,
  natterOn,
  openTestAccount,
  PASSWORD,
  peerOn,
} from '../../support/account';
import { DEPLOY_BOT } from '../../support/messages/forms';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it("an admin adds a user with the server's own command, which others are not offered", async () => {
    const isAddUser = ({ node }) => node.endsWith('admin#add-user');
    expect((await (await natterOn(server)).listCommands()).filter(isAddUser)).toEqual([]);
    await server.register('admin', PASSWORD);
    const admin = await openTestAccount('admin@localhost');
    await admin.connect(loginFor(server));
    const command = (await admin.listCommands()).find(isAddUser);
    const step = await admin.runCommand(command);
    const answer = (values) => admin.runCommand(command, { step, action: 'complete', values });
    await expect(answer({})).rejects.toThrow(/required/);
    const done = await answer({
      accountjid: ['new@localhost'],
      password: ['pw'],
      'password-verify': ['pw'],
    });
    expect(done.actions).toEqual([]);
    await (await openTestAccount('new@localhost')).connect({ ...loginFor(server), password: 'pw' });
  });

  it("a bot's command is found among the contacts, and goes page by page", async () => {
    const [ana, bot] = await Promise.all([
      natterOn(server),
      peerOn(server, { plugins: ['xep_0004', 'xep_0050', 'xep_0115'] }),
    ]);
    await bot.run(DEPLOY_BOT);
    await befriend(ana, bot);
    await eventually(() => ana.listCommands()).toContainEqual({
      address: bot.fullJid,
      node: 'deploy',
      name: 'Deploy',
    });
    const [command] = await ana.listCommands(bot.jid);
    const first = await ana.runCommand(command);
    const second = await ana.runCommand(command, {
      step: first,
      action: 'next',
      values: { service: ['web'] },
    });
    expect(second.form.instructions).toBe('Deploy web?');
    const last = await ana.runCommand(command, {
      step: second,
      action: 'complete',
      values: { sure: ['1'] },
    });
    expect(last).toMatchObject({ notes: [{ isError: false, text: 'Deployed web' }], actions: [] });
    const another = await ana.runCommand(command);
    expect(
      (await ana.runCommand(command, { step: another, action: 'cancel', values: {} })).actions,
    ).toEqual([]);
  });
});
