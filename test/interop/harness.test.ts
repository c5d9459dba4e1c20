import { describe, expect, it, onTestFinished } from 'vitest';
import { reservePort, isListening } from '../../scripts/lib/ports.mjs';
import { peerOn } from '../support/account';
import { startEjabberd24, STOCK_SERVERS } from '../support/servers/stock';

describe.each(STOCK_SERVERS)('the test bed of $name', ({ name, start }) => {
  it('is that version, serves a second domain and a component, also after a kill', async () => {
    const component = { name: 'gateway.localhost', secret: 'secret', port: await reservePort() };
    const server = await start({ secondDomain: 'two.test', component });
    onTestFinished(() => server.dispose());
    expect(await isListening(component.port)).toBe(true);

    await server.kill();
    await server.start();
    const [ana, ben] = [await peerOn(server), await peerOn(server.second)];
    await ana.send(ben.jid, 'next door');
    expect(await ben.nextMessage()).toMatchObject({ from: ana.fullJid, body: 'next door' });
    expect(ben.jid).toMatch(/@two\.test$/);

    const version = '<iq type="get" to="localhost"><query xmlns="jabber:iq:version"/></iq>';
    expect(await ana.iq(version)).toContain(`<version>${name.split(' ')[1]}`);
  });
});

it('evaluates Erlang in ejabberd, and reports what fails', async () => {
  const server = await startEjabberd24({ modules: { mod_auth_fast: {} } });
  onTestFinished(() => server.dispose());
  expect(await server.evaluate('gen_mod:is_loaded(<<"localhost">>, mod_auth_fast).')).toBe('true');
  expect(server.log()).not.toContain('unknown shaper');
  await expect(server.evaluate('1 = 2.')).rejects.toThrow('badmatch');
});
