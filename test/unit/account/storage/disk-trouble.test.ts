import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accountFolder } from '../../../../src/account/folder';
import { useNewThreads } from '../../../support/storage/reused-threads';
import { scriptedAccount } from '../../../support/account';
import { eventually } from '../../../support/waiting';

const BEN = 'ben@example.test';
const message = (body) => `<message from="${BEN}" type="chat"><body>${body}</body></message>`;
const ASK = '<r xmlns="urn:xmpp:sm:3"/>';

function watchWorkers() {
  useNewThreads();
  const workers = [];
  const note = (worker) => workers.push(worker);
  process.on('worker', note);
  onTestFinished(() => void process.off('worker', note));
  return workers;
}

describe('while nothing can be stored', () => {
  it('nothing is acknowledged, the user is told once, and it goes on by itself afterwards', async () => {
    const resume = () => '<resumed xmlns="urn:xmpp:sm:3" previd="session" h="99"/>';
    const { account, client, server } = await scriptedAccount({ acks: true, resume });
    await account.synced();
    const lock = join(accountFolder(account.storageDir, account.jid), 'owner.1');
    renameSync(lock, `${lock}-away`);
    client.write(message('kept') + ASK);

    const failures = () => account.events.filter(({ state }) => state?.problem?.code === 'storage');
    await eventually(() => failures().length).toBeGreaterThan(4);
    await expect(account.send(BEN, 'refused')).rejects.toMatchObject({ code: 'storage' });
    expect(client.text).not.toContain('<a ');
    expect(server.clients).toHaveLength(1);
    expect(account.notices.filter((notice) => notice.includes('stopped writing'))).toHaveLength(1);

    renameSync(`${lock}-away`, lock);
    await eventually(() => server.client.text).toContain('<resume ');
    expect(await account.bodies(BEN)).toEqual(['kept']);
  });
});

describe('a worker that dies', () => {
  it('is replaced, and what was being sent and received is there once', async () => {
    const workers = watchWorkers();
    const { account, client } = await scriptedAccount({ acks: true });
    const expected = [];
    for (let round = 0; round < 4; round++) {
      const bodies = [0, 1, 2].map((n) => `${round}.${n}`);
      const sending = bodies.map((body) => account.send(BEN, body));
      client.write(message(`in ${round}`).replace('<message', `<message id="${round}"`));
      for (let turn = 0; turn < round; turn++) await new Promise(setImmediate);
      await workers.at(-1).terminate();
      expect((await Promise.all(sending)).map(({ body }) => body)).toEqual(bodies);
      expected.push(...bodies, `in ${round}`);
      await eventually(async () => (await account.bodies(BEN)).sort()).toEqual(expected.sort());
      await account.synced();
    }
    const sent = () => [...client.text.matchAll(/<body>(.*?)</g)].map(([, body]) => body);
    await eventually(sent).toEqual(expected.filter((body) => !body.startsWith('in')));
    expect(account.notices).toContainEqual(expect.stringMatching(/archive stopped.*started again/));
    expect(account.events).toContainEqual({ kind: 'reload' });
  });

  it('again on the same call fails that call, and no other', async () => {
    const workers = watchWorkers();
    const { account } = await scriptedAccount();
    await account.synced();
    const second = once(process, 'worker');
    await workers[0].terminate();
    const asking = account.versions('1').catch((error) => error);
    const third = second.then(([worker]) => (worker.terminate(), once(process, 'worker')));
    await (await third)[0].terminate();
    expect((await asking).message).toMatch(/archive stopped.*What it had saved is safe/);
    expect((await account.send(BEN, 'later')).body).toBe('later');
  });
});
