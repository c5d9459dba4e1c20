import { describe, expect, it } from 'vitest';
import { codeIn } from '../../../../src/model/code/snippet';
import { allSpans, parseText } from '../../../../src/model/text/parse';
import { shownText } from '../../../../src/model/text/shown';
import { outline } from '../../../support/messages/outline';

describe("XEP-0393's examples", () => {
  it.each([
    ['*strong span*', '<strong>strong span</strong>'],
    ['plain _emphasis_ plain', 'plain <em>emphasis</em> plain'],
    ['`pre` plain *strong*', '<code>pre</code> plain <strong>strong</strong>'],
    ['*strong*plain*', '<strong>strong</strong>plain*'],
    ['*/etc/hosts* _.env_', '<strong>/etc/hosts</strong> <em>.env</em>'],
    ['* plain *strong*', '* plain <strong>strong</strong>'],
    ['Everyone ~dis~likes cake.', 'Everyone <s>dis</s>likes cake.'],
    ['This is `*monospace*`', 'This is <code>*monospace*</code>'],
    ['This is *`monospace and bold`*', 'This is <strong><code>monospace and bold</code></strong>'],
    ['```ignored\n(println "Hello")\n```\nafter', '<pre>(println "Hello")</pre>\nafter'],
    ['> ```\n> (println "Hello")\n\nplain', '<q><pre>(println "Hello")</pre></q>\n\nplain'],
    [
      '>> That that is, is.\n> Said the hermit.\nWho?',
      '<q><q>That that is, is.</q>\nSaid the hermit.</q>\nWho?',
    ],
  ])('%j', (text, expected) => {
    expect(outline(text)).toBe(expected);
    expect(parseText(text).isMarkdown).toBe(false);
  });

  it.each([
    'plain span',
    'not strong*',
    '*not strong',
    '*not \n strong*',
    '*not *strong',
    '**',
    '***',
    '****',
    'snake_case_name',
  ])('%j is left alone', (text) => expect(outline(text)).toBe(text));
});

describe('Markdown', () => {
  it.each([
    ['**a** ~~b~~ ***c***', '<strong>a</strong> <s>b</s> <strong><em>c</em></strong>'],
    [
      '**Note:** (`a`/`b`), (**c**).',
      '<strong>Note:</strong> (<code>a</code>/<code>b</code>), (<strong>c</strong>).',
    ],
    ['**`a` and _b_ (c)**.', '<strong><code>a</code> and <em>b</em> (c)</strong>.'],
    ['这是**重点**内容', '这是<strong>重点</strong>内容'],
    ['``a ` b``', '<code>a ` b</code>'],
    ['# One\ntext\n### Three `x`', '<h1>One</h1>\ntext\n<h3>Three <code>x</code></h3>'],
    ['git is **really** slow', 'git is <strong>really</strong> slow'],
    [
      '**.env** and **/api/users** (**"a"**)',
      '<strong>.env</strong> and <strong>/api/users</strong> (<strong>"a"</strong>)',
    ],
    ['- [x] a\n- b\nnpm test', '<li - done>a</li><li ->b</li>\nnpm test'],
    ['# Title\n\nnpm i foo\n\n## Usage', '<h1>Title</h1>\n\nnpm i foo\n\n<h2>Usage</h2>'],
    ['|a|\n|-|\n|`b \\| c`|\nor x | wc', '<table>a\n<code>b | c</code></table>\nor x | wc'],
    ['1. Run ```\nnpm i\n```\n2. Go', '<li 1.>Run \n<pre>npm i</pre></li><li 2.>Go</li>'],
    ['- a', '<li ->a</li>'],
    ['Plan:\n* a\n  * b\n* c\nthen', 'Plan:\n<li *>a\n<li *>b</li></li><li *>c</li>\nthen'],
    ['Go on:\n3. c\n7) d\n\n7) e', 'Go on:\n<li 3.>c</li>\n<li 7)>d</li><li 7)>e</li>'],
    [
      '- [x] a\n- [ ] *b*\n- [y] c',
      '<li - done>a</li><li - open><strong>b</strong></li><li ->[y] c</li>',
    ],
    [
      '1. Run:\n   ```sh\n   make\n     all\n   ```\n2. Wait',
      '<li 1.>Run:\n<pre>make\n  all</pre></li><li 2.>Wait</li>',
    ],
    ['> - a\n>\n> b\nc', '<q><li ->a</li>\n\nb</q>\nc'],
    [
      'See:\n| a | b |\n|---|--:|\n| `1` | |\n|| 2 | 3 |\nend',
      'See:\n<table>a¦b\n<code>1</code>¦\n¦2¦3</table>\nend',
    ],
    ['> a | b\n> --|--\n> 1 | 2\n3 | 4', '<q><table>a¦b\n1¦2</table></q>\n3 | 4'],
    ['a\n\n---\n\nb', 'a\n\n<hr>\n\nb'],
    ['## A\r\n\r\n- b\r\n', '<h2>A\r</h2>\n\r\n<li ->b\r</li>\n'],
    [
      '[the **docs**](https://example.org/a)',
      '<a https://example.org/a>the <strong>docs</strong></a>(example.org)',
    ],
    [
      '![logo](https://example.org/a.png "Big")',
      '<a https://example.org/a.png>logo</a>(example.org) "Big"',
    ],
    ['# See [it](docs/a.md#b)', '<h1>See it<small>(docs/a.md#b)</small></h1>'],
    ['[mail](mailto:a@b.org)', '<a mailto:a@b.org>mail</a>(a@b.org)'],
    ['```npm run migrate```', '<code>npm run migrate</code>'],
    ['run ```npm test``` first', 'run <code>npm test</code> first'],
  ])('%j', (text, expected) => {
    expect(outline(text)).toBe(expected);
    expect(parseText(text).isMarkdown).toBe(true);
  });

  it('aligns the columns of a table', () => {
    const [table] = parseText('a|b|c|d\n-|:-|:-:|-:').blocks;
    expect(table.alignments).toEqual([undefined, 'left', 'center', 'right']);
  });
});

describe('a fence', () => {
  it.each([
    ['```ls\npwd```', '<pre>ls\npwd</pre>'],
    ['```js\npwd```', '<pre>pwd</pre>'],
    ['```/usr/bin\n/bin\n```', '<pre>/usr/bin\n/bin</pre>'],
    ['```\nf = "```";\nmore', '<pre>f = "```";\nmore</pre>'],
    ['> look ```\nfoo\n```\nbye', '<q>look \n<pre>foo</pre></q>\nbye'],
    ['look: ```js\na();\n```', 'look: \n<pre>a();</pre>'],
    ['```\na\nb``` thanks', '<pre>a\nb</pre>\n thanks'],
    ['```\na\n``` *ok*', '<pre>a</pre>\n <strong>ok</strong>'],
    [
      'so ```a = 1\nb = 2``` or ```c d\ne```',
      'so \n<pre>a = 1\nb = 2</pre>\n or \n<pre>c d\ne</pre>',
    ],
    ['```\na```\nand\n```\nb\n```', '<pre>a</pre>\nand\n<pre>b</pre>'],
    ['```\nx = "```"\n   ```\n```', '<pre>x = "```"\n   ```</pre>'],
    ['````md\n```js\na\n```\n````', '<pre>```js\na\n```</pre>'],
    ['use ``` so:\n```\na\n```', 'use ``` so:\n<pre>a</pre>'],
    ['```js title="a.js"\n# a\n- b', '<pre># a\n- b</pre>'],
  ])('%j', (text, expected) => expect(outline(text)).toBe(expected));

  it('names its language, after words too', () => {
    expect(codeIn({ body: '- see ```ts\n  a\n  ```' })).toMatchObject([
      { language: 'ts', text: 'a' },
    ]);
  });
});

it.each([
  '__init__.py and __main__',
  '2*3*4 and 2**3**4',
  '*.ts and *.js, *.test.* or **/src/**',
  '~/a ~/b',
  '<div>\n<b>a</b>',
  '&amp; &#35;',
  'C:\\dir\\_x \\*a\\*',
  '#123 #hash',
  '¯\\_(ツ)_/¯',
  '_private and snake_case',
  'one\ntwo  \nthree\\\nfour',
  'a\n\n    - four spaces\n\tand a tab',
  'title\n---\nmore\n===',
  '- - -\n***\n-\n1.\n#',
  '~~~\nno fence\n~~~',
  'a[i](x) b[i](c.d) [b](c) [d](javascript:alert(1)) [e](command:workbench.action.quit) [f][g]',
  '[a]: b',
  '```js',
  '```\n```',
  'use ``` to start\nand ``` to end',
  'a | b\n-- | -- | --',
  '>= 3',
  '+ 1',
  "it`s and it`s, don't",
])('%j stays as typed', (text) => {
  expect([outline(text), parseText(text).isMarkdown]).toEqual([text, false]);
});

describe('code without a fence stays as typed', () => {
  it.each([
    '#!/bin/sh\n# Stop at the first error\nset -e\n\n# Build\n\nmake all',
    '# install it\nnpm ci\n# and run it\nnpm test',
    'Try this:\n# Clean up\nrm -rf dist',
    '# Settings\nTIMEOUT = 30\n\ndef f(*args, **kwargs):\n    # Pass them on\n    return g(**kwargs)',
    'steps:\n  - name: Test\n    run: npm test\n  - uses: actions/checkout@v4',
    '- name: web\n  image: nginx\n- name: db\n  image: postgres',
    'ports:\n  - 80\n  - 443',
    '/**\n * Adds **two** numbers.\n * @param a - the first\n */\nfunction add(a, b) {\n  return a + b;\n}',
    '@@ -1,2 +1,2 @@\n- const a = 1;\n+ const a = 2;',
    '# install deps\nbundle install\n\n# run\nrails s',
    'steps:\n- name: Build it\n- name: Test it',
    '@@ -1 +1 @@\n a\n\n- b\n c',
    '~~~js\n# x\n- y\n~~~',
    '- old line\n+ new line',
    'int **grid = (*rows)*(*cols);',
    'handlers[name](https);',
    '>>> 2 ** 8\n256',
    '# Build stage\nFROM node:20\nRUN npm ci',
    '# Dependencies\nnode_modules/\n*.log',
    '# One comment\n# and its second line',
    'SELECT a FROM t\n# a comment\nWHERE b = 1',
    '    10 | expect(a)\n  > 11 |   .toBe(b)',
    '[server]\n# Seconds\ntimeout = 5',
  ])('%j', (text) => {
    expect(outline(text)).toBe(text);
    expect(shownText({ body: `**Look:**\n\n${text}` })).toBe(`Look:\n\n${text}`);
  });

  it('and prose that names programs is still Markdown', () => {
    expect(outline('## Checks\n- npm test passes\n- git is clean;\nnode is slow today.')).toBe(
      '<h2>Checks</h2>\n<li ->npm test passes</li><li ->git is clean;</li>\nnode is slow today.',
    );
  });
});

describe('a link', () => {
  const URL = 'https://example.org/a';
  const linksIn = (text) => allSpans(parseText(text).blocks).filter(({ kind }) => kind === 'link');

  it.each([
    ['See https://example.org/a?b=c#d.', ['https://example.org/a?b=c#d']],
    ['(https://example.org/wiki/A_(b))', ['https://example.org/wiki/A_(b)']],
    [
      'http://localhost:3000/x and www.example.org',
      ['http://localhost:3000/x', 'https://www.example.org'],
    ],
    [
      'mailto:ana@example.org xmpp:team@example.org?join.',
      ['mailto:ana@example.org', 'xmpp:team@example.org?join'],
    ],
    ['edit main.rs and setup.py, then https://example.org', ['https://example.org']],
    ['javascript:alert(1) command:workbench.action.quit file:///etc/passwd vscode://a.b/c', []],
    ['_x https://example.org/a_b', ['https://example.org/a_b']],
    [
      'https://example.org/v_ http://[::1]:80/日本語',
      ['https://example.org/v_', 'http://[::1]:80/日本語'],
    ],
    ...[`${URL}/ジョン・レノン`, `${URL}/A–B?q=a|b`].map((url) => [url, [url]]),
    ['/var/www.old/a', []],
    [`${URL},${URL}`, [URL, URL]],
    ...[
      `**${URL}**`,
      `_${URL}_`,
      `~~${URL}~~, no`,
      `“${URL}”`,
      `${URL}。次`,
      `（${URL}）`,
      `{"u":"${URL}","v":1}`,
      `{'u':'${URL}','v':1}`,
      `<${URL}>`,
      `<a href="${URL}">a</a>`,
      `"${URL}\\n"`,
      `[${URL}]`,
      `${URL}🎉`,
      `${URL}\u202egro.doog`,
    ].map((text) => [text, [URL]]),
  ])('in %s is just the address', (text, hrefs) => {
    expect(linksIn(text).map(({ href, host }) => host ?? href)).toEqual(hrefs);
  });

  it.each([
    [`[${URL}](${URL})`, undefined],
    [`[${URL}](https://other.example/a)`, 'other.example'],
    ['https://example.org@other.example/a', 'other.example'],
    ['https://ех.org', 'xn--e1a6a.org'],
    ['http://0x7f.1/', '127.0.0.1'],
  ])('%s has the host %s beside it', (text, host) => {
    expect(linksIn(text)[0]).toMatchObject({ host });
  });
});

it('as plain text, Markdown loses its markers and XEP-0393 keeps them', () => {
  const shown = (body, unstyled) => shownText({ body, unstyled });
  expect(shown('# **A**\n- [x] `b`\n- [c](https://example.org)\n2. d\n```js\ne\n```')).toBe(
    'A\n☑ b\n• c (example.org)\n2. d\ne',
  );
  expect([shown('> ~a~ *b*'), shown('**a**', true)]).toEqual(['> ~a~ *b*', '**a**']);
});
