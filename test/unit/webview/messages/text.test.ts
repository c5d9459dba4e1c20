import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { splitLinks } from '../../../../webview/messages/links';
import { timesIn } from '../../../../webview/messages/times';

describe('links', () => {
  it.each([
    ['See https://example.org/a?b=c#d.', ['https://example.org/a?b=c#d']],
    ['(https://example.org/wiki/A_(b))', ['https://example.org/wiki/A_(b)']],
    [
      'http://localhost:3000/x and www.example.org',
      ['http://localhost:3000/x', 'https://www.example.org'],
    ],
    ['mailto:ana@example.org', ['mailto:ana@example.org']],
    ['edit main.rs and setup.py, then https://example.org', ['https://example.org']],
    ['javascript:alert(1) command:workbench.action.quit file:///etc/passwd vscode://a.b/c', []],
  ])('in %s', (text, links) => {
    expect(splitLinks(text).flatMap(({ href }) => href ?? [])).toEqual(links);
  });

  it('keep every character, and lead only to the web or to mail', () => {
    const piece = fc.oneof(
      fc.webUrl(),
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom(' ', 'İ', 'command:', 'www.', 'a.rs', '\r\n'),
    );
    fc.assert(
      fc.property(fc.array(piece), (parts) => {
        const pieces = splitLinks(parts.join(''));
        expect(pieces.map(({ text }) => text).join('')).toBe(parts.join(''));
        for (const { href } of pieces) if (href) expect(href).toMatch(/^(https?:\/\/|mailto:)/i);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe('a day separator', () => {
  const now = new Date(2026, 2, 30, 0, 5).getTime();
  it.each([
    ['en', new Date(2026, 2, 30, 0, 1), 'Today'],
    ['en', new Date(2026, 2, 29, 0, 1), 'Yesterday'],
    ['en', new Date(2026, 2, 28, 23, 59), 'Saturday, March 28'],
    ['en', new Date(2025, 11, 31), 'December 31, 2025'],
    ['de', new Date(2026, 2, 29, 12), 'Gestern'],
  ])('in %s for %s says %s', (locale, time, label) => {
    expect(timesIn(locale).day(time.getTime(), now)).toBe(label);
  });
});
