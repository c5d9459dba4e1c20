import { describe, expect, it } from 'vitest';
import { filesIn, textWithoutLinks } from '../../../../src/model/files/files';
import { LIMITS } from '../../../../src/model/limits';
import { excerptOf } from '../../../../src/view/search/hits';
import { numbers, scriptedAccount } from '../../../support/account';
import { exported, notifierOn, onlineDirectory } from '../../../support/directory';
import {
  attachedLink,
  body,
  deliver,
  fallback,
  inlineMedia,
  linkTo,
  outOfBand,
  SFS,
  stateless,
  urlData,
} from '../../../support/messages/parts';
import { replaces, retracts } from '../../../support/messages/wire';
import { ROOM, said, scriptedRoom } from '../../../support/scripted/room';

const BEN = 'ben@example.test';
const [A, B] = [linkTo('a.png'), linkTo('b.pdf')];
const a = { name: 'a.png', url: A };
const b = { name: 'b.pdf', url: B };

const from = (sender, id, inner) =>
  `<message from="${sender}/x" type="chat" id="${id}">${inner}</message>`;
/** What a panel shows of a message: its words, then its files. */
const shown = (message) => [textWithoutLinks(message), ...filesIn(message)];

/** Each case is a sender of its own, whose messages have the ids 0, 1 and so on. */
async function expectShown(cases) {
  const context = await scriptedAccount();
  const senders = Object.keys(cases).map((name, n) => [name, `p${n}@example.test`]);
  await deliver(
    context,
    ...senders.flatMap(([name, sender]) =>
      [cases[name][0]].flat().map((inner, id) => from(sender, id, inner)),
    ),
  );
  for (const [name, sender] of senders)
    expect.soft((await context.account.all(sender)).map(shown), name).toEqual(cases[name].slice(1));
}

it('every file and caption is shown, however it is described', async () => {
  const about = '<desc>Load</desc><size>9</size><media-type>image/png</media-type>';
  const described = { ...a, caption: 'Load', size: 9, mediaType: 'image/png' };
  const [key, iv] = [Buffer.alloc(32, 1), Buffer.alloc(12, 2)];
  const secret = `aesgcm://files.test/a.png#${iv.toString('hex')}${key.toString('hex')}`;
  const encrypted = (cipher) =>
    `<encrypted xmlns="urn:xmpp:esfs:0" cipher="urn:xmpp:ciphers:${cipher}:0"><key>${key.toString('base64')}</key><iv>${iv.toString('base64')}</iv><sources xmlns="${SFS}">${urlData(A)}</sources></encrypted>`;
  await expectShown({
    'two links': [body('Both') + outOfBand(A) + outOfBand(B), ['Both', a, b]],
    'two links, which the body repeats': [
      body(`Both\n${A}\n${B}`) + outOfBand(A) + outOfBand(B),
      ['Both', a, b],
    ],
    'a link inside a sentence': [body(`See ${A} now`) + outOfBand(A), [`See ${A} now`, a]],
    'a caption': [body(A) + outOfBand(A, 'Load'), ['', { ...a, caption: 'Load' }]],
    'a link that is the fallback': [
      body(`😺 ${A}`) + outOfBand(A) + fallback('jabber:x:oob', 1, 2 + A.length),
      ['😺', a],
    ],
    'XEP-0447 with no body': [
      stateless('a.png', { about }) + stateless('b.pdf'),
      ['', described, b].map((one) => one && { ...one, id: one.name }),
    ],
    'XEP-0385 with no body': [inlineMedia('a.png', about), ['', described]],
    'formatted words with no body': [
      `<html xmlns="http://jabber.org/protocol/xhtml-im"><body xmlns="http://www.w3.org/1999/xhtml">Look</body></html>${outOfBand(A)}`,
      ['Look', a],
    ],
    'one file in three ways': [
      body(`A file: ${A}`) +
        fallback(SFS) +
        stateless('a.png') +
        inlineMedia('a.png') +
        outOfBand(A, 'Load'),
      ['', { ...a, id: 'a.png', caption: 'Load' }],
    ],
    'HTTPS before HTTP': [
      stateless('a.png', { sources: urlData('http://files.test/a') + urlData(A) }),
      ['', { ...a, id: 'a.png' }],
    ],
    'an encrypted source': [
      stateless('a.png', { sources: encrypted('aes-256-gcm-nopadding') }),
      ['', { name: 'a.png', id: 'a.png', url: secret }],
    ],
    'an encrypted link with a thumbnail': [
      body(`${secret}\ndata:image/jpeg,AAAA`),
      ['', { name: 'a.png', url: secret }],
    ],
    'a cipher that is not known, whose fallback stays': [
      body('Ask me for it') +
        fallback(SFS) +
        stateless('a.png', { sources: encrypted('aes-256-cbc-pkcs7') }),
      ['Ask me for it', { name: 'a.png', id: 'a.png', isUnsupported: true }],
    ],
    'a link of another kind': [
      outOfBand('ftp://files.test/a', 'Load'),
      ['Load\nftp://files.test/a'],
    ],
    'a link that is a script': [body('Hi') + outOfBand('javascript:alert(1)'), ['Hi']],
    'a name with a folder, and a size that is none': [
      stateless('../../.profile', { sources: urlData(A), about: '<size>-1</size>' }),
      ['', { name: 'profile', id: '../../.profile', url: A }],
    ],
  });
});

it('an edit replaces, adds and removes files, and a deletion takes them all', async () => {
  const first = body(A) + outOfBand(A, 'Load');
  await expectShown({
    replaced: [
      [first, body(B) + outOfBand(B) + replaces(0)],
      ['', b],
    ],
    'replaced with no body': [
      [first, inlineMedia('b.pdf') + replaces(0)],
      ['', b],
    ],
    added: [
      [body('Soon'), body('Here') + outOfBand(A) + outOfBand(B) + replaces(0)],
      ['Here', a, b],
    ],
    removed: [[first + outOfBand(B), body('Never mind') + replaces(0)], ['Never mind']],
    'with a new caption': [
      [first, outOfBand(A, 'Heat') + replaces(0)],
      ['', { ...a, caption: 'Heat' }],
    ],
    'before its original': [
      [body(B) + outOfBand(B) + replaces(1), first],
      ['', b],
    ],
    deleted: [[first + outOfBand(B), retracts(0)], ['']],
  });
});

describe('a link that follows its file', () => {
  const announced = body('Here') + stateless('a.png', { sources: '' });
  const link = (id) => body(A) + fallback(SFS) + outOfBand(A) + attachedLink(id, 'a.png');
  const whole = { ...a, id: 'a.png' };

  it('joins it, in any order', () =>
    expectShown({
      'not yet': [announced, ['Here', { name: 'a.png', id: 'a.png' }]],
      after: [
        [announced, link(0)],
        ['Here', whole],
      ],
      before: [
        [link(1), announced],
        ['Here', whole],
      ],
      'with no announcement': [link(7), ['', whole]],
      'and stays when the words are edited': [
        [announced, link(0), announced.replace('Here', 'There') + replaces(0)],
        ['There', whole],
      ],
      'after a deletion': [[announced, retracts(0), link(0)], ['']],
    }));

  it("is a message of its own if it is someone else's", async () => {
    const room = scriptedRoom({ features: ['urn:xmpp:sid:0', 'urn:xmpp:occupant-id:0'] });
    const context = await scriptedAccount({ answer: room.answer });
    await context.account.enterRoom(ROOM);
    const by = (nick, id, inner) =>
      said(
        nick,
        `${inner}<occupant-id xmlns="urn:xmpp:occupant-id:0" id="${nick}"/><stanza-id xmlns="urn:xmpp:sid:0" by="${ROOM}" id="${id}"/>`,
      );
    await deliver(
      context,
      by('ben', 's1', announced),
      by('eve', 's2', attachedLink('s1', 'a.png', B)),
      by('ben', 's3', link('s1')),
    );
    expect((await context.account.all(ROOM)).map(shown)).toEqual([
      ['Here', whole],
      ['', { ...b, id: 'a.png' }],
    ]);
  });
});

it('a message has at most 100 files, and then keeps its fallback', async () => {
  const context = await scriptedAccount();
  const files = numbers(0, 101).map((n) => stateless(`${n}.txt`));
  await deliver(context, from(BEN, 0, body('All of them') + fallback(SFS) + files.join('')));
  const [message] = await context.account.all(BEN);
  expect([message.body, message.files.length, LIMITS.files]).toEqual(['All of them', 100, 100]);
});

it('names and captions are searched, told and exported, until an edit replaces them', async () => {
  const context = await onlineDirectory(`<item jid="${BEN}" name="Ben"/>`);
  const { account, directory } = context;
  const told = [];
  const notifier = notifierOn(directory, told);
  const payroll = stateless('payroll.pdf', { sources: urlData(B), about: '<desc>Both</desc>' });
  await deliver(context, from(BEN, 0, body('Both') + payroll + outOfBand(A, 'load since Monday')));
  notifier.dispose();
  expect(told[0]).toBe('Ben: Both · Sent payroll.pdf, a.png: load since Monday');

  const found = async (query) => (await account.search(query)).map((hit) => excerptOf(hit, query));
  expect(await found('monday')).toEqual([expect.stringContaining('load since Monday')]);
  expect(await found('payroll')).toHaveLength(1);
  expect(
    (await exported({ directory, account }, BEN, 'markdown')).match(/(?<=^> ).*?(?= *$)/gm),
  ).toEqual(['Both', 'payroll.pdf', B, A, 'load since Monday']);
  expect(JSON.parse(await exported({ directory, account }, BEN, 'jsonl')).files).toMatchObject([
    { url: B },
    { caption: 'load since Monday' },
  ]);

  await deliver(context, from(BEN, 1, body('Both') + outOfBand(A, 'heat') + replaces(0)));
  expect([await found('monday'), await found('payroll'), await found('heat')]).toEqual([
    [],
    [],
    ['Both: a.png: heat'],
  ]);
  const [{ id }] = await account.all(BEN);
  expect((await account.versions(id)).map(({ files }) => files.length)).toEqual([2, 1]);
  await deliver(context, from(BEN, 2, retracts(0)));
  expect(await found('heat')).toEqual([]);
});

it('a file that cannot be saved says why', async () => {
  const context = await scriptedAccount();
  const jingle = '<jinglepub xmlns="urn:xmpp:jinglepub:1"/>';
  await deliver(
    context,
    from(BEN, 0, stateless('a.png', { sources: '' }) + stateless('b.pdf', { sources: jingle })),
  );
  const [{ id }] = await context.account.all(BEN);
  const save = (which) => context.account.downloadFile(id, 'unused', which);
  await expect(save(0)).rejects.toThrow('No link to a.png has come yet.');
  await expect(save(1)).rejects.toThrow('b.pdf is offered only in a way that Natter cannot fetch.');
  await expect(save(2)).rejects.toThrow('This message has no file.');
  await expect(save(A)).rejects.toThrow('The sender has replaced or deleted this file.');
});

it("fallback words are cut by the sender's offsets, and never all that there is to read", () => {
  const EDIT = 'urn:xmpp:message-correct:0';
  const edit = (text, more) => [body('at tree'), body(text) + replaces(0) + more];
  const reply = '<reply xmlns="urn:xmpp:reply:0" id="x"/>';
  return expectShown({
    prefix: [edit('(fixed) at three', fallback(EDIT, 0, 8)), ['at three']],
    'counted in code points': [edit('😺😺 at three', fallback(EDIT, 0, 3)), ['at three']],
    suffix: [edit('at three (edited)', fallback(EDIT, 9, 17)), ['at three']],
    'with a quote': [
      edit('> hi\n* at three', reply + fallback('urn:xmpp:reply:0', 0, 5) + fallback(EDIT, 5, 7)),
      ['at three'],
    ],
    'all of an edit': [edit('at three', fallback(EDIT)), ['at three']],
    'past the end': [edit('at three', fallback(EDIT, 3, 99)), ['at three']],
    'for something unknown': [edit('* at three', fallback('urn:example', 0, 2)), ['* at three']],
    'for an edit, in a message that is none': [body('* one') + fallback(EDIT, 0, 2), ['* one']],
  });
});

it('a nickname in a caption is a mention, and one in the link is not', async () => {
  const context = await scriptedAccount({ answer: scriptedRoom().answer });
  await context.account.enterRoom(ROOM);
  await deliver(
    context,
    said('ben', outOfBand(linkTo('ana/a.png'))),
    said('ben', outOfBand(A, 'For ana')),
  );
  expect((await context.account.all(ROOM)).map(({ mentionsMe }) => !!mentionsMe)).toEqual([
    false,
    true,
  ]);
});
