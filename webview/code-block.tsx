import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { CODE_ACTIONS, type Code } from './code';
import { IconButton } from './controls';
import { useHighlighted } from './highlighting';
import { post } from './host';

/** A block with more lines than this shows only its first few, until it is unfolded. */
const LONG = 20;

/** `fence` is its opening line, which may say more than the language. */
export function CodeBlock({ code, fence }: { code: Code; fence: string }): VNode {
  const [isUnfolded, setUnfolded] = useState(false);
  const { length } = code.text.split('\n');
  return (
    <div class={`code ${length > LONG && !isUnfolded ? 'folded' : ''}`} dir="ltr">
      <div class="code-bar">
        <span class="marker">{fence}</span>
        {CODE_ACTIONS.map(({ action, title, icon }) => (
          <IconButton
            icon={icon}
            label={title}
            onClick={() => post({ kind: 'text', action, ...code })}
          />
        ))}
      </div>
      <pre tabIndex={0} role="group" aria-label={`${code.language} code`.trim()}>
        <code>{useHighlighted(code.text, code.language)}</code>
      </pre>
      {length > LONG && (
        <button class="link" aria-expanded={isUnfolded} onClick={() => setUnfolded(!isUnfolded)}>
          {isUnfolded ? 'Show less' : `Show all ${length} lines`}
        </button>
      )}
    </div>
  );
}
