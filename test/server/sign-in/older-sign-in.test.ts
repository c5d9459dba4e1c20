import { describe, expect, it } from 'vitest';
import { startLink } from '../../support/network/relays';
import { SERVERS, useServer } from '../../support/servers/servers';
import { userOf } from '../../support/signing-in';

describe.each(SERVERS)('$name, which has no SASL2,', ({ name }) => {
  const server = useServer(name);

  it.each(['starttls', 'directTls', 'websocket'])(
    'takes the first attempt, resumes, and causes no notice (%s)',
    async (transport) => {
      const [user, link] = [await userOf(server), await startLink(server.urls[transport])];
      const ana = await user.open();
      await ana.signIn(link.url);
      await ana.after(link.cut);
      expect(ana.attempts()).toEqual(Array(2).fill(expect.stringMatching(/^old SCRAM-SHA-\d+$/)));
      expect(ana.arrivals()).toEqual(['Online', 'Resumed']);
      expect([ana.notices, user.tokens.text]).toEqual([[], undefined]);
    },
  );
});
