import { describe, expect, it } from 'vitest';
import { befriend, flush, pairOn, phoneOf } from '../../support/account';
import { SERVERS, useServer } from '../../support/servers/servers';
import { eventually } from '../../support/waiting';

describe.each(SERVERS)('on $name', ({ name }) => {
  const server = useServer(name);

  it('someone is blocked and reported, on every device, and unblocked', async () => {
    const [ana, eve] = await pairOn(server);
    const phone = await phoneOf(server, ana.jid);
    await ana.block(eve.jid, 'spam');
    expect(await phone.iq('<iq type="get"><blocklist xmlns="urn:xmpp:blocking"/></iq>')).toContain(
      eve.jid,
    );
    expect(ana.notices).toEqual([expect.stringContaining('does not say that it takes reports')]);
    await eve.send(ana.jid, 'buy this');
    await flush(eve);
    await phone.iq(
      `<iq type="set"><unblock xmlns="urn:xmpp:blocking"><item jid="${eve.jid}"/></unblock></iq>`,
    );
    await eventually(async () => (await ana.overview()).blocked).toEqual([]);
    await eve.send(ana.jid, 'sorry');
    await eventually(() => ana.bodies(eve.jid)).toEqual(['sorry']);
  });

  it('a profile card has what someone has published', async () => {
    const [ana, ben] = await pairOn(server);
    await befriend(ana, ben);
    expect((await ana.profileCard(ben.jid)).fields).toEqual([]);
    await ben.iq(
      '<iq type="set"><vCard xmlns="vcard-temp"><FN>Ben B</FN><EMAIL><INTERNET/><USERID>ben@example.org</USERID></EMAIL></vCard></iq>',
    );
    expect((await ana.profileCard(ben.jid)).fields).toMatchObject([
      { label: 'Name', values: ['Ben B'] },
      { label: 'Email', values: ['ben@example.org'] },
    ]);
  });
});
