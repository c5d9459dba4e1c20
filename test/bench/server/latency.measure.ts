import { it } from 'vitest';
import { compare, handOver, row } from '../figures.mjs';
import { benchServer, PASSWORD, probe, userWith } from './servers';

it('measures signing in', async () => {
  const server = await benchServer();
  const few = await userWith(server, 'ben', 100);
  const many = await userWith(server, 'ana', 100_000);

  const newest = await compare(15, probe('newest', server, many), probe('newest', server, few));
  handOver(row('Sign-in until the newest can be read, 100,000 to 100', newest, 'ms', 1.25));

  const online = await compare(9, probe('signIn', server, few), probe('bareSignIn', server, few));
  handOver(row('Sign-in until online with SCRAM, to the bare client', online, 'ms', 0.5));
});

it.each([
  ['archives it', []],
  ['keeps no archive', ['mam']],
])('measures sending through a server that %s', async (kind, without) => {
  const server = await benchServer({ without });
  for (const name of ['ana', 'ben']) await server.register(name, PASSWORD);
  const user = { jid: 'ana@localhost', other: 'ben@localhost' };
  const times = await compare(7, probe('send', server, user), probe('bareSend', server, user));
  const figure = `Sending, to the bare client and one fdatasync, if the server ${kind}`;
  handOver(row(figure, times, 'ms', 2));
});
