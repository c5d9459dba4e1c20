import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { looksLikePatch, placeOf, type Code, type PatchBase } from '../../src/model/code/snippet';
import { t } from '../../src/model/l10n';
import { LIMITS } from '../../src/model/limits';
import type { CodeSource } from '../../src/model/messages/chat';
import { Icon, IconButton } from '../controls';
import { post } from '../host';
import { codeActions } from './actions';
import { useHighlighted } from './highlighting';
import { withPlaces, type Paths } from './locations';

/** A block with more lines than this shows only its first few, until it is unfolded. */
const LONG = 20;
const CONTEXT = 3;

interface Props {
  /** The id of the block's message. A preview has none, and so no actions. */
  id: string | undefined;
  code: Code;
  /** The block's opening line, which may hold more than the language. */
  fence: string;
  permalink: string | undefined;
  paths: Paths;
}

const LINE_KINDS: [RegExp, string][] = [
  [/^(diff |index |--- |\+\+\+ |@@ |⋯)/, 'marker'],
  [/^\+/, 'hljs-addition'],
  [/^-/, 'hljs-deletion'],
];

/** Colours a patch without the highlighter, which mistakes any line with `===` for a heading. */
export function patchLines(text: string): ComponentChildren {
  if (text.length > LIMITS.highlightedCharacters) return text;
  return text.split(/(?<=\n)/).map((line) => {
    const [, kind] = LINE_KINDS.find(([pattern]) => pattern.test(line)) ?? [];
    return kind ? <span class={kind}>{line}</span> : line;
  });
}

export function shortOrigin({ repository, commit }: PatchBase): string | undefined {
  const [name, short] = [repository?.replace(/\s+/g, '-'), commit?.slice(0, 7)];
  return name && short ? t('{0} at {1}', name, short) : name || short;
}

function describeOpening(source: CodeSource): string {
  const [place, name, commit] = [
    placeOf(source),
    source.repository?.replace(/\s+/g, '-'),
    source.commit?.slice(0, 10),
  ];
  if (name)
    return commit
      ? t('Open {0} in {1} at {2}', place, name, commit)
      : t('Open {0} in {1}', place, name);
  return commit ? t('Open {0} at {1}', place, commit) : t('Open {0}', place);
}

/** A suggestion has all of the shared lines as its context, so that it cannot be taken for another place. */
function withoutFarContext(text: string): string {
  const lines = text.split('\n');
  const isShown = (at: number): boolean =>
    !lines[at]?.startsWith(' ') ||
    lines.slice(Math.max(at - CONTEXT, 2), at + CONTEXT + 1).some((line) => /^[+-]/.test(line));
  return lines.flatMap((line, at) => (isShown(at) ? line : isShown(at - 1) ? '⋯' : [])).join('\n');
}

export function describeBase({ excerpt }: PatchBase): string {
  return excerpt ? t('Suggested change to {0}', placeOf(excerpt)) : t('Changes');
}

export function CodeBlock({ id, code, fence, permalink, paths }: Props): VNode {
  const [isUnfolded, setUnfolded] = useState(false);
  const { text, source, base, index } = code;
  const shown = base?.excerpt ? withoutFarContext(text) : text;
  const { length } = shown.split('\n');
  const actions = id === undefined ? [] : codeActions(id, code);
  const textButtons = actions.filter(({ icon }) => !icon);
  const origin = shortOrigin(source ?? base ?? {});
  const isPatch = looksLikePatch(text);
  const highlighted = useHighlighted(text, isPatch ? '' : code.language);
  // In a stack trace, links matter more than syntax colours, which would split them.
  const linked = source || isPatch ? text : withPlaces(text, paths);

  return (
    <div class={`code ${length > LONG && !isUnfolded ? 'folded' : ''}`} dir="ltr">
      <div class="code-bar">
        {source ? (
          <button
            class="link source"
            title={describeOpening(source)}
            disabled={id === undefined}
            onClick={() => id !== undefined && post({ kind: 'snippet', action: 'open', id, index })}
          >
            <bdi>{placeOf(source)}</bdi>
          </button>
        ) : (
          <span class="marker">{base ? describeBase(base) : fence}</span>
        )}
        {actions.map(
          ({ title, icon, run }) => icon && <IconButton icon={icon} label={title} onClick={run} />,
        )}
      </div>
      <pre
        tabIndex={0}
        role="group"
        aria-label={code.language ? t('{0} code', code.language) : t('code')}
      >
        <code>{isPatch ? patchLines(shown) : linked === text ? highlighted : linked}</code>
      </pre>
      {(length > LONG || textButtons.length > 0 || source) && (
        <div class="code-foot">
          {length > LONG && (
            <button
              class="link"
              aria-expanded={isUnfolded}
              onClick={() => setUnfolded(!isUnfolded)}
            >
              {isUnfolded ? t('Show less') : t('Show all {0} lines', length)}
            </button>
          )}
          {textButtons.map(({ title, run }) => (
            <button class="link" onClick={run}>
              {title}
            </button>
          ))}
          {permalink ? (
            <a class="origin" href={permalink} title={permalink}>
              <bdi>{origin}</bdi> <bdi>{`(${new URL(permalink).host})`}</bdi>{' '}
              <Icon name="link-external" />
            </a>
          ) : (
            <bdi class="origin">{origin}</bdi>
          )}
        </div>
      )}
    </div>
  );
}
