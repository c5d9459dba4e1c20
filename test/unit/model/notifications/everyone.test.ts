import { expect, it } from 'vitest';
import { callsIn } from '../../../../src/model/notifications/everyone';

it.each([
  ['@all', ['all']],
  ['Hey @HERE, and (@all).', ['here', 'all']],
  ['*@all* and _@here_', ['all', 'here']],
  ['# @all\n- @here', ['all', 'here']],
  ['@allison @here-and-now @all.example.org', []],
  ['ana@all or @all/package or src/@here', []],
  ['`@all`\n```\n@here\n```', []],
  ['> @all deploy now\nWho wrote that?', []],
  ['https://example.org/?to=@all', []],
])('%j calls %j', (body, whom) => {
  expect(callsIn(body).map((call) => call.whom)).toEqual(whom);
});
