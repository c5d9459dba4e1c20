import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { linkSpans } from '../../../../src/model/text/links';
import { allBlocks, allSpans, parseText } from '../../../../src/model/text/parse';
import { tempFolder } from '../../../support/folders';
import { PIECES, SLOW_UNITS } from '../../../support/messages/awkward-text.mjs';

const SEED = { seed: Number(process.env.NATTER_SEED ?? 1) };
const RUNS = Number(process.env.NATTER_RUNS ?? 4000);
const joined = (piece, maxLength) =>
  fc.array(piece, { maxLength, size: 'max' }).map((parts) => parts.join(''));
const texts = (most) => joined(fc.constantFrom(...PIECES), most);

/** Each part of a body in order: the text that is shown, and what is hidden with the reason. */
function partsOf(text, blocks) {
  const span = (one, parent) => {
    if (one.children) return one.children.flatMap((child) => span(child, one));
    return {
      ...one,
      hiddenBy:
        one.kind === 'marker' ? (text[one.start] === '\\' ? 'bar' : parent.kind) : undefined,
    };
  };
  return blocks.flatMap((block) => {
    if (block.kind === 'quote') return partsOf(text, block.blocks);
    if (block.kind === 'list')
      return block.items.flatMap((item) => [item.marker, ...partsOf(text, item.blocks)]);
    if (block.kind === 'code') return [block.opening, ...block.lines];
    if (block.kind === 'rule') return { ...block.line, hiddenBy: 'rule' };
    return (block.rows?.flat(2) ?? block.spans).flatMap((one) => span(one));
  });
}

const MARKERS = {
  styled: /^(\*{1,3}|_|~{1,2}|`+|!?\[|\])$/,
  link: /^(!?\[|\]\(\s*<?(https?|mailto):[^]*|\s*\))$/,
  bar: /^\\$/,
  rule: /^---\s*$/,
};

it('no character goes missing but a marker that took effect', () => {
  fc.assert(
    fc.property(texts(30), (text) => {
      const { blocks } = parseText(text);
      const all = allBlocks(blocks);
      const has = (kind) => all.some((block) => block.kind === kind);
      const mayBeLeftOut = [
        '\\s',
        has('quote') && '>',
        has('heading') && '#',
        has('code') && '```',
        has('table') && '[|:-]',
        all.some(({ items }) => items?.some(({ isDone }) => isDone !== undefined)) && '\\[[ x]\\]',
      ];
      const gap = new RegExp(`^(${mayBeLeftOut.filter(Boolean).join('|')}|(?<=\`\`\`)\`)*$`);
      let done = 0;
      for (const { start, end, hiddenBy } of partsOf(text, blocks)) {
        expect(start).toBeGreaterThanOrEqual(done);
        expect(text.slice(done, start)).toMatch(gap);
        if (hiddenBy) expect(text.slice(start, end)).toMatch(MARKERS[hiddenBy]);
        done = end;
      }
      expect(text.slice(done)).toMatch(gap);
    }),
    { ...SEED, numRuns: RUNS },
  );
});

it('a body with neither Markdown nor a fence keeps every character, spaces and markers too', () => {
  fc.assert(
    fc.property(texts(12), (text) => {
      const { blocks, isMarkdown } = parseText(text);
      fc.pre(!isMarkdown && !text.includes('```'));
      const lines = allBlocks(blocks).flatMap(({ line, spans }) =>
        line
          ? text.slice(line.start, line.from) +
            spans.map(({ start, end }) => text.slice(start, end)).join('')
          : [],
      );
      expect(lines.join('\n')).toBe(text);
    }),
    { ...SEED, numRuns: RUNS },
  );
});

it('a link leads only to the web or to mail, and to a host that it shows', () => {
  const piece = fc.oneof(
    fc.constantFrom(...PIECES),
    fc.webUrl({
      authoritySettings: { withUserInfo: true, withPort: true, withIPv4Extended: true },
    }),
    fc.constantFrom('[', '](', ')', 'command:', 'data:', 'mailto:', 'http://', 'а', '%41', ':'),
  );
  fc.assert(
    fc.property(joined(piece, 10), (text) => {
      const unstyled = linkSpans(text);
      expect(unstyled.map(({ start, end }) => text.slice(start, end)).join('')).toBe(text);
      for (const link of [...allSpans(parseText(text).blocks), ...unstyled]) {
        if (link.kind !== 'link') continue;
        const { protocol, host, hostname, pathname } = new URL(link.href);
        expect(['http:', 'https:', 'mailto:']).toContain(protocol);
        const shown = text.slice(link.start, link.end).replace(/^!?\[/, '').toLowerCase();
        if (link.host !== undefined) expect(link.host).toBe(host || pathname);
        else if (host) expect(shown.replace(/^\w+:\/\//, '').split(/[/:?#\]]/)[0]).toBe(hostname);
      }
    }),
    { ...SEED, numRuns: RUNS },
  );
});

it('ten times the text takes about ten times the steps', () => {
  const outfile = join(tempFolder(), 'parser.cjs');
  buildSync({ entryPoints: ['src/model/text/parse.ts'], bundle: true, platform: 'node', outfile });
  const units = [...SLOW_UNITS, ...fc.sample(texts(5).filter(Boolean), { ...SEED, numRuns: 30 })];
  const output = execFileSync(
    process.execPath,
    ['test/support/messages/count-steps.mjs', outfile],
    {
      input: JSON.stringify(units),
    },
  );
  const counts = JSON.parse(output.toString());
  expect(counts.filter(([, usual]) => usual > 0)).toHaveLength(units.length);
  // Quadratic work would take a hundred times as many.
  expect(counts.filter(([, usual, tenfold]) => tenfold > 15 * usual)).toEqual([]);
});
