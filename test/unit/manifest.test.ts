import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { keyIn, MANIFEST, RAW_MANIFEST, STRINGS } from '../support/manifest';

const { commands, menus, keybindings, configuration, viewsWelcome, walkthroughs } =
  MANIFEST.contributes;
const ids = commands.map(({ command }) => command);
const { commandPalette, ...otherMenus } = menus;
const items = Object.entries<typeof commandPalette>(otherMenus).flatMap(([menu, list]) =>
  list.map((item) => ({ menu, ...item })),
);
const { steps } = walkthroughs[0];

/** Every value below this one, with the names that lead to it. */
function walk(value, path = []) {
  const inner = typeof value === 'object' && value ? Object.entries(value) : [];
  return [{ path, value }, ...inner.flatMap(([name, one]) => walk(one, [...path, name]))];
}

describe('commands', () => {
  it('each is under Natter, with a title of its own in title case', () => {
    const TITLE = /^[A-Z]\w+( ([A-Z]\w+|a|and|as|for|in|or|to))*$/;
    expect(commands.filter((one) => one.category !== 'Natter' || !TITLE.test(one.title))).toEqual(
      [],
    );
    expect(new Set(commands.map(({ title }) => title)).size).toBe(commands.length);
  });

  it('each that is shown as a button has an icon that exists', () => {
    const codicons = readFileSync('node_modules/@vscode/codicons/dist/codicon.css', 'utf8');
    const hasIcon = ({ command }) => {
      const { icon = '' } = commands[ids.indexOf(command)];
      return codicons.includes(`.codicon-${/^\$\((.+)\)$/.exec(icon)?.[1]}:`);
    };
    const buttons = items.filter(
      ({ menu, group }) =>
        /^inline/.test(group) || (/\/title$/.test(menu) && /^navigation/.test(group)),
    );
    expect(buttons).not.toEqual([]);
    expect(buttons.filter((button) => !hasIcon(button))).toEqual([]);
  });

  it('the palette always offers only what needs no account', () => {
    const limited = commandPalette.filter(({ when }) => when).map(({ command }) => command);
    expect(ids.filter((id) => !limited.includes(id))).toEqual([
      'natter.showLog',
      'natter.createAccount',
    ]);
  });

  it("every menu item and key is limited to Natter's own view, panel or state", () => {
    expect([...items, ...keybindings].filter(({ when = '' }) => !/natter\./.test(when))).toEqual(
      [],
    );
    const inViews = items.filter(({ menu }) => menu.startsWith('view/'));
    expect(
      inViews.filter(({ when }) => !/^view == natter\.(roster|chat)( &&|$)/.test(when)),
    ).toEqual([]);
  });

  it('menus, keys, links and completion events name only commands that are declared', () => {
    const named = [
      ...[...commandPalette, ...items, ...keybindings].map(({ command }) => command),
      ...JSON.stringify(MANIFEST).match(/(?<=command:)natter\.\w+/gi),
    ];
    expect(named.filter((id) => !ids.includes(id))).toEqual([]);
  });

  it('conditions use exactly the context keys that the extension sets', () => {
    const source = readdirSync('src/editor', { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => readFileSync(`src/editor/${name}`, 'utf8'))
      .join();
    const conditions = walk(MANIFEST.contributes)
      .filter(({ path, value }) => path.at(-1) === 'when' || /^onContext:/.test(value))
      .map(({ value }) => value)
      .join(' ');
    expect(new Set(conditions.match(/(?<!== |!= |config\.|view\.)natter\.\w+/g))).toEqual(
      new Set(source.match(/(?<=setContext\(\s*')[\w.]+/g)),
    );
  });
});

describe('settings', () => {
  const schemas = walk(configuration).filter(({ value }) => typeof value === 'object');
  const names = (found) => found.map(({ path }) => path.join('.'));

  it('every setting and every property inside one is described', () => {
    const bare = schemas.filter(
      ({ path, value }) =>
        (path.at(-2) === 'properties' || path.at(-1) === 'additionalProperties') &&
        !(value.description ?? value.markdownDescription),
    );
    expect(names(bare)).toEqual([]);
  });

  it('the editor keeps a workspace from setting any but those that change the display or that Natter sorts by source', () => {
    const open = Object.entries(configuration.properties).filter(
      ([, { scope }]) => scope !== 'application',
    );
    expect(open.map(([name, { ignoreSync = false }]) => [name, ignoreSync])).toEqual([
      ['natter.servers', true],
      ['natter.trustedCertificates', true],
      ['natter.openIn', false],
      ['natter.openOnMessage', false],
      ['natter.markDiscussedCode', false],
    ]);
  });

  it('every choice is described', () => {
    const bare = schemas.filter(
      ({ value }) => value.enum?.length !== value.enumDescriptions?.length,
    );
    expect(names(bare)).toEqual([]);
  });
});

describe('strings', () => {
  const WORDS =
    /^(title|shortTitle|name|displayName|userDescription|category|contents|altText|label|description|enumDescriptions|markdownDescription|patternErrorMessage)$/;

  it('all but the name Natter are in package.nls.json', () => {
    const literal = walk(RAW_MANIFEST.contributes).filter(
      ({ path, value }) =>
        typeof value === 'string' &&
        WORDS.test(path.findLast((name) => !/^\d+$/.test(name))) &&
        // A tool's name is its id.
        !/^languageModelTools,\d+,name$/.test(path.join()) &&
        value !== 'Natter' &&
        !keyIn(value),
    );
    expect(literal).toEqual([]);
  });

  it('package.nls.json has every key that is used, and no other', () => {
    const used = walk(RAW_MANIFEST).flatMap(({ value }) => keyIn(value) ?? []);
    expect(new Set(Object.keys(STRINGS))).toEqual(new Set(used));
  });
});

describe('the walkthrough', () => {
  it('is linked from the welcome view that is shown while signed out', () => {
    const { contents } = viewsWelcome.find(({ when }) => when.includes('signed-out'));
    const [, argument] = /command:workbench\.action\.openWalkthrough\?([^)]+)/.exec(contents);
    expect(JSON.parse(decodeURIComponent(argument))).toBe(
      `${MANIFEST.publisher}.${MANIFEST.name}#${walkthroughs[0].id}`,
    );
  });

  it.each<(typeof steps)[number]>(steps)(
    '"$title" has a button, a way to complete, and a picture in the colours of the theme',
    ({ description, completionEvents, media }) => {
      expect(description).toMatch(/\n\[[^\]]+\]\(command:[^)]+\)$/);
      expect(completionEvents.join(' ')).toMatch(/^(on(Command|Context):natter\.\w+ ?)+$/);
      expect(media.altText).toMatch(/\w/);
      const svg = readFileSync(media.svg, 'utf8');
      const colours = svg.match(/(?<=\b(fill|stroke)=")[^"]+/g);
      expect(colours.filter((colour) => !/^(none$|var\(--vscode-)/.test(colour))).toEqual([]);
      // The editor's content security policy drops both.
      expect(svg).not.toMatch(/<style|style=/);
    },
  );
});
