/** Each server has a file of its own, so that they run side by side. */
import { it } from 'vitest';
import { startEjabberd24 } from '../support/servers/stock';
import { longRun } from './long-run';

it('on ejabberd 24.12 no fault loses, repeats or reorders a message, and the account ends online', () =>
  longRun(startEjabberd24));
