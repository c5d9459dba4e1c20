import type { RefObject, VNode } from 'preact';
import { Button, Icon, TextArea, type TextAreaHandle } from './controls';
import { post } from './host';

interface Props {
  box: RefObject<TextAreaHandle | null>;
  name: string;
  enabled: boolean;
  onSend: (text: string) => void;
}

/** Safari ends a composition before its Enter arrives, and marks that key only with this code. */
const COMPOSING_KEY = 229;

export function Composer({ box, name, enabled, onSend }: Props): VNode {
  function send(): void {
    if (!enabled || !box.current || box.current.value.trim() === '') return;
    // Leading spaces may be the indentation of code.
    const text = box.current.value.trimEnd();
    box.current.value = '';
    box.current.focus();
    onSend(text);
  }

  function onKeyDown(event: KeyboardEvent): void {
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- nothing else tells this apart
    const composing = event.isComposing || event.keyCode === COMPOSING_KEY;
    if (event.key !== 'Enter' || event.shiftKey || composing) return;
    event.preventDefault();
    send();
  }

  return (
    <div class="composer">
      <TextArea
        handle={box}
        label="Message"
        placeholder={name ? `Message \u2068${name}\u2069` : ''}
        readOnly={!enabled}
        onInput={() => post({ kind: 'draft', text: box.current?.value ?? '' })}
        onKeyDown={onKeyDown}
      />
      <Button appearance="icon" label="Send" disabled={!enabled} onClick={send}>
        <Icon name="send" />
      </Button>
    </div>
  );
}
