/** What can be seen of an account from outside: its trace, and what it does when there is nothing to do. */
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { befriend, natterOn, PASSWORD, peerOn } from '../support/account';
import { recordingLog } from '../support/connection';
import { tempFolder } from '../support/folders';
import { SERVERS, useServer } from '../support/servers/servers';
import { eventually } from '../support/waiting';

/** Follows all that `run` starts in this thread, and all that comes of that. */
function watchCallbacks() {
  const inside = new AsyncLocalStorage();
  const resources = new Map();
  const calls = [];
  const hook = createHook({
    init: (id, type) => void (inside.getStore() && type !== 'PROMISE' && resources.set(id, type)),
    before: (id) => void (resources.has(id) && calls.push(resources.get(id))),
    destroy: (id) => void resources.delete(id),
  }).enable();
  onTestFinished(() => void hook.disable());
  return {
    run: (work) => inside.run(true, work),
    calls,
    timers: () => [...resources.values()].filter((type) => type === 'Timeout').length,
  };
}

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('a trace shows both directions, hides credentials, and can be turned off', async () => {
    const lines = [];
    const log = { ...recordingLog(), stanza: (line) => lines.push(line) };
    const [ana, ben] = [await natterOn(server, { log }), await peerOn(server)];
    const room = await ana.createRoom('traced', 'private');
    await ana.configureRoom(room, await ana.roomSettings(room), {
      'muc#roomconfig_roomsecret': ['room-hunter2'],
    });
    await ana.roomSettings(room);
    await ana.leaveRoom(room);
    await ana.enterRoom(room, { password: 'room-hunter2' });
    await ana.invite(room, ben.jid);
    await ana.invite(room, ana.jid);
    const path = join(tempFolder(), 'a.txt');
    writeFileSync(path, 'text');
    await ana.startUpload(ben.jid, { path, name: 'a.txt' });
    await ben.nextMessage(({ body }) => body.endsWith('a.txt'));
    await ana.send(ben.jid, 'out loud');
    await ben.send(ana.jid, 'heard you');
    await eventually(() => ana.bodies(ben.jid)).toContain('heard you');
    await ana.changePassword('new-hunter2');

    const trace = lines.join('\n');
    expect(trace).toMatch(/^To localhost: <auth .*>\[hidden\]<\/auth>$/m);
    expect(trace).toMatch(/^To localhost: <message .*out loud/m);
    expect(trace).toMatch(/^From localhost: <message .*heard you/m);
    expect(trace).toContain('<put url="[hidden]"');
    expect(trace).not.toMatch(new RegExp(`hunter2|Bearer|${PASSWORD}`));

    log.stanza = undefined;
    await ben.send(ana.jid, 'unheard');
    await eventually(() => ana.bodies(ben.jid)).toContain('unheard');
    expect([...lines, ...log.lines].join()).not.toContain('unheard');
  });

  it('idle and connected, only the timer that watches the link runs', async () => {
    const [ben, watch] = [await peerOn(server), watchCallbacks()];
    let ana;
    await watch.run(async () => {
      ana = await natterOn(server);
      await ana.createRoom('idle', 'private');
      await ana.send(ben.jid, 'last words');
      await ana.synced();
    });
    await befriend(ana, ben);
    await expect
      .poll(() => [watch.timers(), watch.calls.slice(-3)], { timeout: 50_000 })
      .toEqual([1, ['Timeout', 'Timeout', 'Timeout']]);
  });
});
