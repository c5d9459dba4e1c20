import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { looksLikePatch, originOf, placeOf, type Code } from '../src/model/snippet';
import { codeActions } from './code';
import { IconButton } from './controls';
import { useHighlighted } from './highlighting';
import { post } from './host';
import { withPlaces, type Paths } from './places';

/** A block with more lines than this shows only its first few, until it is unfolded. */
const LONG = 20;

interface Props {
  /** Of its message. */
  id: string;
  code: Code;
  /** Its opening line, which may say more than the language. */
  fence: string;
  permalink: string | undefined;
  paths: Paths;
}

export function CodeBlock({ id, code, fence, permalink, paths }: Props): VNode {
  const [isUnfolded, setUnfolded] = useState(false);
  const { text, source, index } = code;
  const { length } = text.split('\n');
  const actions = codeActions(id, code);
  const worded = actions.filter(({ icon }) => !icon);
  const isPatch = looksLikePatch(text);
  const highlighted = useHighlighted(text, isPatch ? 'diff' : code.language);
  // In a stack trace the links matter more than the colours, which would cut them up.
  const linked = source || isPatch ? text : withPlaces(text, paths);

  return (
    <div class={`code ${length > LONG && !isUnfolded ? 'folded' : ''}`} dir="ltr">
      <div class="code-bar">
        {source ? (
          <button
            class="link source"
            title={`Open ${placeOf(source)}${originOf(source)}`}
            onClick={() => post({ kind: 'snippet', action: 'open', id, index })}
          >
            <bdi>{placeOf(source)}</bdi>
          </button>
        ) : (
          <span class="marker">{fence}</span>
        )}
        {actions.map(
          ({ title, icon, run }) => icon && <IconButton icon={icon} label={title} onClick={run} />,
        )}
      </div>
      <pre tabIndex={0} role="group" aria-label={`${code.language} code`.trim()}>
        <code>{linked === text ? highlighted : linked}</code>
      </pre>
      {(length > LONG || worded.length > 0) && (
        <div class="code-foot">
          {length > LONG && (
            <button
              class="link"
              aria-expanded={isUnfolded}
              onClick={() => setUnfolded(!isUnfolded)}
            >
              {isUnfolded ? 'Show less' : `Show all ${length} lines`}
            </button>
          )}
          {worded.map(({ title, run }) => (
            <button class="link" onClick={run}>
              {title}
            </button>
          ))}
          {permalink && (
            <a href={permalink} title={permalink}>
              {new URL(permalink).host}
            </a>
          )}
          {source && <bdi class="origin">{originOf(source).replace(/^ in /, '')}</bdi>}
        </div>
      )}
    </div>
  );
}
