import { afterEach, describe, expect, it } from 'vitest';
import { extractMessages, parse, sourceFiles } from '../../scripts/lib/messages.mjs';
import { compareNames, formatList, language, setTranslation, t } from '../../src/model/l10n';
import { formatBytes } from '../../src/model/limits';
import { Jid } from '../../src/stanza/addresses/jid';
import { panelHtml } from '../../src/view/panel/html';
import { timesIn } from '../../webview/messages/times';
import { tooEarlyIn, untranslatedIn } from '../support/prose';

/** By file, the starts of texts that stay in English. */
const ENGLISH = {
  // For programmers, and for logs.
  'src/account/library/account.ts': ['trustedCertificates must', 'tokenStore must'],
  'src/account/library/arguments.ts': [
    '"…" must be',
    '"…" is missing',
    'a ',
    'an ',
    'true or',
    'what Natter',
  ],
  'src/account/encryption/key-file.ts': ['encryptionKey must'],
  'src/account/history/history.ts': ['A limit is'],
  'src/api/api.ts': ['Sending takes', 'onMessage takes', 'There is a handler'],
  'src/archive/apply.ts': ['A change cannot'],
  'src/connection/sign-in/authenticator.ts': ['The sign-in token', 'The server no longer'],
  'src/connection/sign-in/password.ts': ['The server refused'],
  'src/features/rooms/moderation.ts': ['a nick with'],
  'src/features/rooms/rooms.ts': ['Joining'],
  'src/model/log.ts': ['… failed'],
  'src/stanza/xml/parse-xml.ts': ['The XML is'],
  // For other people, whose language is not known.
  'src/code/last-command.ts': ['Exit code', 'Still running'],
  'src/editor/code/share-commands.ts': ['Error', 'Warning', 'Information', 'Hint'],
  'src/features/encryption/encrypting.ts': ['This message is encrypted'],
  'src/features/messages/forwarding.ts': ['Forwarded from'],
  'src/features/messages/invitations.ts': ['Join me'],
  'src/features/messages/retractions.ts': ['/me took back'],
  'src/model/code/snippet.ts': ['Suggested change'],
  // Names, and what programs read.
  'src/connection/network/proxy.ts': ['Basic'],
  'src/connection/sign-in/scram.ts': ['Client Key', 'Server Key'],
  'src/editor/code/comment-threads.ts': ['Natter'],
  'src/editor/panel/columns.ts': 'First Second Third Fourth Fifth Sixth Seventh Eighth'.split(' '),
  'src/editor/history/commands.ts': ['Markdown', 'JSON Lines'],
  'src/editor/sign-in/status-bar.ts': ['Natter'],
  'src/features/encryption/decrypting.ts': ['Legacy OpenPGP'],
  'src/features/people/subscriptions.ts': ['subscribe', 'unsubscribed'],
  'src/features/encryption/vault.ts': ['Natter vault'],
  'src/view/notifications/system.ts': ['Natter'],
  'webview/sending/completion.ts': ['@here', '@all'],
  'webview/files/use-staged-files.tsx': ['Files'],
  'webview/keys.ts': ['Backspace'],
};

describe('the source', () => {
  const files = sourceFiles();

  it('has no text for the user outside t()', () => {
    const found = files.flatMap((file) =>
      untranslatedIn(file).filter(
        (one) => !ENGLISH[file.fileName]?.some((start) => one.includes(`: ${start}`)),
      ),
    );
    expect(found).toEqual([]);
  });

  it('calls t() only in functions', () => expect(files.flatMap(tooEarlyIn)).toEqual([]));

  it('has only messages whose placeholders count from 0', () => {
    const messages = Object.keys(extractMessages(files));
    expect(messages).toContain('{0} did not answer in time.');
    const isOdd = (message) =>
      [...new Set(message.match(/\{.*?\}/g))].sort().some((one, at) => one !== `{${at}}`);
    expect(messages.filter(isOdd)).toEqual([]);
  });
});

describe('the checks', () => {
  const read = (code) => parse('webview/a.tsx', code);

  it.each([
    ['<p>edited</p>', 1],
    ["<p>{isOn ? 'on' : 'off'}</p>", 2],
    ['<p aria-label="close" class="quiet link" />', 1],
    ['<p title={`by ${name}`} />', 1],
    ["new NatterError('bad-input', `${name} is gone`)", 1],
    ["vscode.window.showErrorMessage(plain('no'), t('Retry'))", 1],
    ["pick({ placeHolder: given ?? 'anyone' })", 1],
    ["refuse('That is too long.')", 1],
    ['refuse(`${name} is too long.`)', 1],
    ["pick('Rename')", 1],
    ["t('Sent to {0}.', name ?? 'Nobody at all')", 1],
    ["<p title={t('Close it')}>{t('edited')}</p>", 0],
    ["log.warn('That is too long.')", 0],
    ["new TypeError('That is no function.')", 0],
  ])('in %s find %i', (code, count) => expect(untranslatedIn(read(code))).toHaveLength(count));

  it('find a t() that runs as its module loads', () => {
    expect(tooEarlyIn(read("const a = t('A');\nconst b = () => t('B');"))).toEqual([
      'webview/a.tsx:1',
    ]);
  });

  it.each(['t(words)', 'vscode.l10n.t(`Hello ${name}`)', "t('a' + b)", 't()'])(
    'refuse to extract from %s',
    (code) => expect(() => extractMessages([read(code)])).toThrow('webview/a.tsx:1'),
  );
});

describe('in another language', () => {
  afterEach(() => setTranslation({ language: 'en' }));

  it('words, numbers, lists and order follow it', () => {
    const samples = () => [
      formatBytes(1.5 * 2 ** 20),
      formatBytes(1000),
      formatList(['a', 'b', 'c']),
      ['z', 'ä'].sort(compareNames).join(''),
    ];
    expect(samples()).toEqual(['1.5 MiB', '1000 bytes', 'a, b, c', 'äz']);
    const bundle = { '{0} bytes': '{0} byte', 'The domain of the address is empty.': 'Tom.' };
    setTranslation({ language: 'sv', bundle });
    expect(samples()).toEqual(['1,5 MiB', '1000 byte', 'a, b, c', 'zä']);
    expect(() => Jid.fromInput('ana@')).toThrow('Tom.');
    setTranslation({ language: 'ja' });
    expect(formatList(['a', 'b'])).toBe('a、b');
  });

  it('an argument is never read as a message', () => {
    setTranslation({ language: 'de', bundle: { '{0} in {1}': '{1}: {0}', Online: 'Da' } });
    expect(t('{0} in {1}', '{1} $&', 'Online')).toBe('Online: {1} $&');
  });

  it.each(['qps-ploc', 'pseudo', 'zh-cn', 'en_US', '', '"><b>'])('"%s" does not throw', (tag) => {
    setTranslation({ language: tag });
    expect(language()).toMatch(/^[a-z-]+$/i);
    expect([formatBytes(2048), formatList(['a']), compareNames('a', 'a')]).toEqual([
      '2 KiB',
      'a',
      0,
    ]);
    expect(timesIn(language()).full(0)).toMatch(/19(69|70)/);
  });

  it("a translation cannot leave its element in a panel's page", () => {
    const translation = { language: 'de', bundle: { Send: '</script><!--<img src=x>' } };
    const html = panelHtml({ script: '', styles: '', source: '', page: 'form', translation });
    const [, json] = /id="translation">([^<]*)<\/script>\s*<\/head>/.exec(html);
    expect(JSON.parse(json)).toEqual(translation);
  });
});
