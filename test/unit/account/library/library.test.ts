import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openAccount } from '../../../../src/core';
import { shareAccount } from '../../../../src/windows/shared-account';
import { openTestAccount } from '../../../support/account';
import { tempFolder } from '../../../support/folders';
import { eventually } from '../../../support/waiting';

const [ANA, BEN] = ['ana@example.test', 'ben@example.test'];

async function offline() {
  const account = await openAccount({ jid: ANA, password: 'secret', storageDir: tempFolder() });
  onTestFinished(() => account.close());
  return account;
}

describe('an operation', () => {
  it('is in the library, its types and its manual, unless it is for the editor alone', async () => {
    const [library, engine] = [await offline(), await openTestAccount(ANA)];
    const names = Object.keys(engine.operationTable);
    const offered = names.filter((name) => engine[name].takes);
    expect(offered).toContain('react');
    expect(names.filter((name) => name in library)).toEqual(offered);

    const types = readFileSync('dist/types/account/library/operations.d.ts', 'utf8');
    const documented = [...types.matchAll(/\*\/\n {4}(\w+): \(/g)].map(([, name]) => name);
    expect(documented.sort()).toEqual(offered.sort());
    const manual = readFileSync('docs/library.md', 'utf8');
    expect(Object.keys(library).filter((name) => !manual.includes(`\`${name}(`))).toEqual([]);
  });

  it('reaches the owner from another window, which knows whether it may be repeated', async () => {
    const calls = [];
    const { operationTable } = await openTestAccount(ANA);
    const { handle } = shareAccount(operationTable, async (...call) => calls.push(call));
    await handle.react('1', '👍', true);
    await handle.createRoom('Team', 'private');
    await handle.send(BEN, 'hi');
    expect(calls).toEqual([
      ['react', ['1', '👍', true], true],
      ['createRoom', ['Team', 'private'], false],
      ['sendOnce', [BEN, 'hi', { wireId: expect.any(String) }], true],
    ]);
  });
});

describe("a program's arguments", () => {
  it('are checked for every method that takes any, before anything is done', async () => {
    const [library, engine] = [await offline(), await openTestAccount(ANA)];
    const names = Object.keys(library).filter((name) => engine[name]?.takes?.length);
    expect(names.length).toBeGreaterThan(40);
    for (const name of names) {
      await expect(library[name](Symbol()), name).rejects.toMatchObject({
        code: 'bad-input',
        message: expect.stringMatching(/^"\w+" must be .*, not symbol\.$/),
      });
    }
  });

  it.each([
    ['answerRequest', [BEN], '"accept" must be true or false, not undefined.'],
    ['createRoom', ['Team', 'secret'], '"kind" must be "private" or "public", not "secret".'],
    ['setStatus', ['away'], '"status" must be an object, not string.'],
    ['setStatus', [{ text: 'Lunch' }], '"status.availability" is missing.'],
    ['send', [BEN, 'hi', { replyTo: 7 }], '"options.replyTo" must be a string, not number.'],
    ['sendWithout', ['a@b', [BEN, 7]], '"addresses.1" must be a string, not number.'],
    [
      'moderate',
      ['a@b', { nick: 'x', role: 'boss' }],
      '"change" must be a nick with a role (none,',
    ],
    ['configureRoom', ['a@b', {}, {}], '"form" must be what Natter gave for it'],
    ['setAvatar', ['me.png'], '"picture" must be Uint8Array, not string.'],
  ])('to %s, %j, get an error that names the mistake', async (method, args, message) => {
    await expect((await offline())[method](...args)).rejects.toThrow(message);
  });

  it('may be null where they are optional, and cannot set what is for the editor alone', async () => {
    const account = await offline();
    await account.send(BEN, 'one', { replyTo: null, wireId: 'same' });
    await account.send(BEN, 'two', { wireId: 'same' });
    await account.markRead(BEN, null);
    expect(await account.history(BEN, null)).toMatchObject([{ body: 'one' }, { body: 'two' }]);
  });
});

describe('events', () => {
  it('go to the listeners of their kind, as copies, until those are disposed of', async () => {
    const account = await offline();
    const heard = [];
    account.on('own-status', ({ status }) => (status.availability = 'spoilt'));
    const listening = account.on('own-status', (event) => heard.push(event));
    await account.send(BEN, 'another kind');
    await account.setStatus({ availability: 'away', text: ' Lunch ' });
    listening.dispose();
    await account.setStatus({ availability: 'dnd' });
    await eventually(() => heard).toEqual([
      { kind: 'own-status', status: { availability: 'away', text: 'Lunch' } },
    ]);
  });

  it('of a kind that does not exist are refused', async () => {
    const account = await offline();
    expect(() => account.on('request', () => undefined)).toThrow(/"requests", not "request"/);
    expect(() => account.on('requests')).toThrow('"listener" must be');
  });
});
