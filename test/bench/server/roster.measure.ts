import { expect, it } from 'vitest';
import { personItem, rowsBelow } from '../../../src/view/tree/rows';
import { caFile, DOMAIN, startScripted } from '../../support/scripted/server';
import { computerWith } from '../../support/windows';
import { compare, handOver, row } from '../figures.mjs';

/** From the server's sending the roster until a second window has every row of the tree, all online. */
async function comeOnline(size) {
  const people = Array.from({ length: size }, (_, n) => `p${(n * 7919) % size}`);
  const items = people.map(
    (name, n) =>
      `<item jid="${name}@${DOMAIN}" name="${name}" subscription="both"><group>Team ${n % 20}</group></item>`,
  );
  let startedAt;
  const server = await startScripted({
    answer(iq, client) {
      if (!iq.includes('jabber:iq:roster')) return undefined;
      void client
        .wrote('<presence')
        .then(() =>
          client.write(
            people
              .map(
                (name) =>
                  `<presence from="${name}@${DOMAIN}/desk"><status>Here</status></presence>`,
              )
              .join(''),
          ),
        );
      startedAt = performance.now();
      return `<query xmlns="jabber:iq:roster">${items.join('')}</query>`;
    },
  });
  const { openWindow } = computerWith({
    servers: { [DOMAIN]: server.settings.server },
    trustedCertificates: [caFile],
  });
  const [owner, guest] = [await openWindow(), await openWindow()];
  const { directories } = guest;
  const last = `${people.at(-1)}@${DOMAIN}`;
  const allThere = new Promise((resolve) =>
    directories.listen(
      () =>
        guest.first()?.loaded &&
        guest.first().contacts.get(last)?.availability === 'online' &&
        resolve(),
    ),
  );
  await owner.signIn({ address: `ana@${DOMAIN}`, password: 'secret' });
  await allThere;
  const looks = rowsBelow(directories).flatMap(({ children }) =>
    children.map((one) => personItem(guest.first(), one)),
  );
  const time = performance.now() - startedAt;

  expect(looks.filter(({ availability }) => availability === 'online')).toHaveLength(size);
  await guest.dispose();
  await owner.dispose();
  return time;
}

it('measures a roster coming online', async () => {
  const times = await compare(
    7,
    () => comeOnline(5000),
    () => comeOnline(500),
  );
  handOver(row('A roster coming online, 5,000 to 500', times, 'ms', 12));
});
