import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findPaths } from '../../../src/code/finding/find-location';
import { findLocations } from '../../../src/model/code/locations';
import { tempFolder } from '../../support/folders';
import { placeOf, workspaceOn, writeFiles } from '../../support/workspace';

const emptyFiles = (names) => Object.fromEntries(names.map((name) => [name, '']));

/** For each link in turn: its words, its file, its line and its column. */
async function linksIn(text, contents) {
  const root = writeFiles(tempFolder(), contents);
  const all = findLocations(text);
  const files = await findPaths(
    workspaceOn([root]),
    all.flat().map(({ path }) => path),
  );
  return all
    .flatMap((readings) => readings.find(({ path }) => files.has(path)) ?? [])
    .flatMap(({ start, end, path, line, column }) => [
      text.slice(start, end),
      files.get(path).replace(`${placeOf(root)}/`, ''),
      line,
      column,
    ]);
}

describe('a place in a message', () => {
  it.each([
    ['see src/a.ts:12:5, there', 'src/a.ts:12:5', 'src/a.ts', 12, 5],
    [
      '    at run (/home/ben/shop/src/a.ts:3:14)',
      '/home/ben/shop/src/a.ts:3:14',
      'src/a.ts',
      3,
      14,
    ],
    [
      'at file:///x/my%20docs/caf%C3%A9.py:3:1',
      'file:///x/my%20docs/caf%C3%A9.py:3:1',
      'my docs/café.py',
      3,
      1,
    ],
    ['look at my docs/café.py:7', 'my docs/café.py:7', 'my docs/café.py', 7, 1],
    [
      'File "/app/my docs/café.py", line 9, in f',
      '/app/my docs/café.py", line 9',
      'my docs/café.py',
      9,
      1,
    ],
    ['.\\src\\a.ts(4,2): error', '.\\src\\a.ts(4,2)', 'src/a.ts', 4, 2],
    ['in C:\\w\\src\\a.ts:line 8', 'C:\\w\\src\\a.ts:line 8', 'src/a.ts', 8, 1],
    ['\tat com.acme.Cart.add(Cart.java:31)', 'Cart.java:31', 'java/acme/Cart.java', 31, 1],
    ['`Makefile:2-4`', 'Makefile:2-4', 'Makefile', 2, 1],
    ...['请看src/a.ts:2', '“src/a.ts:2”', 'ERROR:src/a.ts:2'].map((text) => [
      text,
      'src/a.ts:2',
      'src/a.ts',
      2,
      1,
    ]),
    ...['webpack:///./src/a.ts:2', '../src/a.ts(2)', 'src/a.ts on line 2'].map((text) => [
      `${text}: x`,
      text,
      'src/a.ts',
      2,
      1,
    ]),
    ['/usr/lib/python3.11/src/a.ts:1 /go/pkg/mod/x/Makefile:1'],
    ['at /x/node_modules/lib/src/a.ts:1:1'],
    ['https://example.org/src/a.ts:1 at 12:30 in src/b.ts:1 or twin.c:1'],
  ])('%s', async (text, ...expected) => {
    const names = [
      'src/a.ts',
      'my docs/café.py',
      'java/acme/Cart.java',
      'Makefile',
      'x/twin.c',
      'y/twin.c',
    ];
    const links = await linksIn(text, emptyFiles(names));
    expect(links).toEqual(expected);
  });

  it('is looked for a bounded number of times', () => {
    expect(findLocations('a.ts:1 '.repeat(100_000))).toHaveLength(100);
  });
});

describe("a tool's way to write a position", () => {
  it.each([
    ['Died at ', 'x.pl line 2', ', <STDIN> line 7.', 1],
    ['', './x.sh: line 2', ': y: command not found', 1],
    ['In ', 'x.sh line 2', ':', 1],
    ['  on ', 'main.tf line 2', ', in resource "a" "b":', 1],
    ['  in "', 'x.yaml", line 2, column 21', '', 21],
    ['error in ', 'x.json at line 2 column 21', '', 21],
    ['::error file=', 'a.js,line=2,col=21', '::no', 21],
    ['[ERROR] ', '/w/shop/A.java:[2,21]', ' cannot find symbol', 21],
    ['[WARN] ', 'A.java:[2]', ' (sizes) LineLength', 1],
    ['', 'A.cs(2,21,6,30)', ': error CS0103', 21],
    ['', 'A.fs(2,21-30)', ': error FS0039', 21],
    ['e: ', '/w/A.kt: (2, 21)', ': Unresolved reference', 21],
    ['', 'A.hs:(2,21)', '-(3,5): error', 21],
    ['At ', 'C:\\w\\x.ps1:2 char:21', '', 21],
    ['{shop,f,1,[{file,"', 'shop.erl"},{line,2', '}]}', 1],
    ['    ', 'a.scss 2:21', '  root stylesheet', 21],
    ['see ', 'a.js#L2', '.', 1],
    ['see ', 'a.js#L2-L5', '', 1],
    ['see ', 'a.js#L2C21-L5C3', '', 21],
  ])('%s%s%s', async (before, link, after, column) => {
    const [name] = /\w+\.\w+/.exec(link);
    expect(await linksIn(before + link + after, emptyFiles([name]))).toEqual([
      link,
      name,
      2,
      column,
    ]);
  });

  it.each([
    'https://github.com/a/b/blob/main/a.js#L2',
    'a.js#Load',
    'a.js 12:30',
    'a.js deadline 2',
    'a.js\n12:30 lunch',
    'a.js\n\n  1:7  error  x',
  ])('%j is none', async (text) => expect(await linksIn(text, emptyFiles(['a.js']))).toEqual([]));

  it.each(['\n', '\r\n', '\n> '])(
    "a linter's rows are in the file above them, with %j between",
    async (between) => {
      const output = [
        '/home/ben/my shop/src/a.js',
        "   1:7   error    'x' is never used  no-unused-vars",
        '  12:10  warning  Unlike b.css:3     no-console',
        '',
        'C:\\shop\\absent.js',
        '  4:1  error  Parsing error',
        '',
        'b.css',
        '  2:3  ✖  Unexpected unit',
        'src/a.js',
        "  Line 5:9:  'y' is not defined  no-undef",
      ];
      expect(await linksIn(output.join(between), emptyFiles(['src/a.js', 'b.css']))).toEqual(
        [
          ['1:7', 'src/a.js', 1, 7],
          ['12:10', 'src/a.js', 12, 10],
          ['b.css:3', 'b.css', 3, 1],
          ['2:3', 'b.css', 2, 3],
          ['Line 5:9', 'src/a.js', 5, 9],
        ].flat(),
      );
    },
  );

  it('rows count towards the limit', () =>
    expect(findLocations(`a.js\n${'  1:1  error  see b.js:1\n'.repeat(10_000)}`)).toHaveLength(
      100,
    ));
});

describe("a library's file", () => {
  const files = emptyFiles(['json/decoder.py', 'decoder.py']);

  it.each([
    'C:\\Python312\\Lib\\',
    'file:///C:/Program%20Files/Go/src/',
    'D:\\Python27\\lib\\',
    'C:\\Program Files (x86)\\Python312-32\\Lib\\',
    'C:\\Users\\Ana S\\AppData\\Local\\Programs\\Python\\Python313\\Lib\\',
    'C:\\Users\\ana\\AppData\\Roaming\\uv\\python\\cpython-3.12.4-windows-x86_64-none\\Lib\\',
    'C:\\Users\\ana\\miniconda3\\envs\\shop\\Lib\\',
    'C:\\hostedtoolcache\\windows\\Python\\3.12.1\\x64\\Lib\\',
    'C:\\Ruby33-x64\\lib\\ruby\\3.3.0\\',
    'C:\\Strawberry\\perl\\lib\\',
    'C:\\Go\\src\\',
    'C:\\msys64\\ucrt64\\include\\',
    '/Library/Frameworks/Python.framework/Versions/3.12/lib/python3.12/',
    '/Applications/Xcode.app/Contents/Developer/usr/include/',
    '/usr/local/Cellar/go/1.22.1/libexec/src/',
    '/Users/ana/sdk/go1.22.1/src/',
    '/Users/ana/dev/flutter/packages/flutter/lib/src/',
    '/home/ana/.rbenv/versions/3.3.0/lib/ruby/3.3.0/',
    '/home/ana/perl5/lib/',
    '/opt/pypy/lib/pypy3.10/',
    '/opt/py/lib64/python3.13t/',
    '/snap/go/10585/src/',
    '/rustc/90b35a6239c3\\library\\std\\src\\',
    '/_/src/libraries/System.Linq/src/',
    'node:',
    'dart:',
    '(elixir 1.16.0) ',
  ])('in %s is not the project’s file of that name', async (folder) => {
    const path = folder.endsWith('\\') ? 'json\\decoder.py' : 'json/decoder.py';
    expect(await linksIn(`File "${folder}${path}", line 3`, files)).toEqual([]);
  });

  it.each([
    'C:\\work\\python-shop\\lib\\',
    '/usr/src/app/',
    '/home/ana/python/shop/',
    '/home/ana/go/src/shop/',
    '/Users/ana/Library/CloudStorage/shop/',
    '/opt/shop/',
  ])('is not taken for one in %s', async (folder) =>
    expect(await linksIn(`${folder}json/decoder.py:3`, files)).toContain('json/decoder.py'),
  );

  it('is a link if the workspace has the library', async () =>
    expect(
      await linksIn('/w/node_modules/x/a.js:1', emptyFiles(['node_modules/x/a.js', 'a.js'])),
    ).toContain('node_modules/x/a.js'));
});

describe('a frame of the JVM', () => {
  const files = {
    'src/main/java/com/shop/a/Util.java': '/* Ours. */\npackage com.shop.a;\n',
    'src/main/java/com/shop/b/Util.java': 'package com.shop.b;\n',
    'src/main/java/com/shop/util/Optional.java': 'package com.shop.util;\n',
    'src/main/java/util/List.java': '',
    'app/Cart.kt': '@file:JvmName("Carts")\r\npackage com.shop.`in`\r\n',
    'app/Lazy.kt': 'package com.shop\n',
    'core/Price.scala': 'package com.shop\npackage prices\n',
    'core/package.scala': 'package com.shop\npackage object tax {}\n',
    'src/shop/core.clj': '(ns shop.core)\n',
    'Main.java': 'class Main {}\n',
    'tools/Main.java': 'package tools;\n',
    'one/Twin.java': 'package shop;\n',
    'two/Twin.java': 'package shop;\n',
  };

  it.each([
    ['com.shop.a.Util.f(Util.java:2)', 'src/main/java/com/shop/a/Util.java'],
    ['app//com.shop.b.Util$Inner.<init>(Util.java:2)', 'src/main/java/com/shop/b/Util.java'],
    [
      'shop@1.2/com.shop.b.Util.lambda$f$0(Util.java:2) ~[shop.jar:1.2]',
      'src/main/java/com/shop/b/Util.java',
    ],
    ['com.shop.in.Carts.adds an item, twice(Cart.kt:2)', 'app/Cart.kt'],
    ['com.shop.prices.Price$.$anonfun$of$1(Price.scala:2)', 'core/Price.scala'],
    ['com.shop.tax.package$.rate(package.scala:2)', 'core/package.scala'],
    ['shop.core$total.invokeStatic(core.clj:2)', 'src/shop/core.clj'],
    ['Main.main(Main.java:2)', 'Main.java'],
    ['Cart.add(Cart.kt:2)', 'app/Cart.kt'],
    ['java.base/java.util.Optional.get(Optional.java:143)', undefined],
    ['java.util.List.of(List.java:2)', undefined],
    ['com.google.common.base.Optional.get(Optional.java:2)', undefined],
    ['kotlin.SynchronizedLazyImpl.getValue(Lazy.kt:2)', undefined],
    ['scala.package$.error(package.scala:2)', undefined],
    ['clojure.core$map.invoke(core.clj:2)', undefined],
    ['shop.a.Util.f(Util.java:2)', undefined],
    ['shop.Twin.f(Twin.java:2)', undefined],
  ])('%s opens %s', async (frame, file) =>
    expect(await linksIn(`\tat ${frame}`, files)).toEqual(
      file ? [/\((.*)\)/.exec(frame)[1], file, 2, 1] : [],
    ),
  );

  it('reads no file behind a link', async () => {
    const outside = writeFiles(tempFolder(), { 'A.java': 'package shop;' });
    const root = tempFolder();
    symlinkSync(join(outside, 'A.java'), join(root, 'A.java'));
    const [[{ path }]] = findLocations('at shop.A.f(A.java:1)');
    const workspace = { ...workspaceOn([root]), read: expect.fail };
    expect(await findPaths(workspace, [path])).toEqual(new Map());
  });
});
