import { describe, expect, it, onTestFinished } from 'vitest';
import { loginFor, natterOn, newName, openTestAccount } from '../../support/account';
import { SERVERS, startProsody, useServer } from '../../support/servers/servers';
import { computerWith } from '../../support/windows';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('an account is created once, and its changed password is kept and used', async () => {
    const { openWindow, secrets } = computerWith({
      servers: { localhost: server.urls.starttls },
      trustedCertificates: [server.caFile],
    });
    const [owner, guest] = [await openWindow(), await openWindow()];
    const address = `${newName('new')}@localhost`;
    // This comes first: after one new account, ejabberd refuses any other for ten minutes.
    const taken = await natterOn(server, { connect: false });
    await expect(taken.connect({ ...loginFor(server), register: true })).rejects.toThrow(
      /is taken/,
    );
    await guest.signIn({ address, password: 'first', register: true });

    const other = await openTestAccount(address);
    await guest.ask('changePassword', address, 'second');
    expect(secrets.get(`password:${address}`)).toBe('second');
    await expect(other.connect({ ...loginFor(server), password: 'first' })).rejects.toMatchObject({
      code: 'wrong-password',
    });
    await owner.dispose();
    await guest.reconnect();
    await guest.shows('Online');
  });
});

it('a server that takes no registrations says so', async () => {
  const server = await startProsody({ config: 'allow_registration = false' });
  onTestFinished(() => server.dispose());
  const account = await openTestAccount('new@localhost');
  await expect(account.connect({ ...loginFor(server), register: true })).rejects.toThrow(
    /does not let people create accounts/,
  );
});
