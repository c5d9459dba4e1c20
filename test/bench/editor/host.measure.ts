import { expect, it } from 'vitest';
import { status, statusBar } from '../../support/editor/natter';
import { settingsFor } from '../../support/servers/servers';
import { compare, handOver, row } from '../figures.mjs';
import { benchServer, PASSWORD, userWith } from '../server/servers';
import { benchEditor } from './editor';

const COUNT = 20_000;

it.each([50, 250])("measures the extension host's event loop in pages of %i", async (size) => {
  const server = await benchServer({ archivePageSize: size });
  process.env.NODE_EXTRA_CA_CERTS = server.caFile;
  const { editor, call } = await benchEditor(settingsFor(server));
  const busy = statusBar(editor.page).locator('.codicon-sync');
  await expect.poll(() => call('watch').catch(String), { timeout: 30_000 }).toBe(null);
  let users = 0;
  let user;

  async function natter() {
    user = await userWith(server, `ana${++users}`, COUNT);
    await call('watch');
    expect(await call('command', 'natter.signIn', user.jid, PASSWORD)).toBe(true);
    await status(editor.page, 'Online');
    await busy.waitFor();
    await busy.waitFor({ state: 'detached', timeout: 120_000 });
    const delay = await call('delay');
    await call('command', 'natter.signOut');
    return delay;
  }
  async function bare() {
    await call('watch');
    const login = { server: server.urls.starttls, jid: user.jid, password: PASSWORD };
    expect(await call('bareSync', login)).toBe(COUNT);
    return call('delay');
  }
  const figure = `Event-loop delay in a first sync in pages of ${size}, 99th percentile, to the bare client`;
  handOver(row(figure, await compare(5, natter, bare), 'ms', 1));
});
