import { it } from 'vitest';
import { runRewriting } from '../../support/network/rewriting-run';
import { useServer } from '../../support/servers/servers';

const server = useServer();

it.each(['one to one', 'in a room'])(
  'with OMEMO v2, %s, a server that rewrites changes nothing under the lock',
  { timeout: 240_000 },
  (where) => runRewriting(server, 'v2', where),
);
