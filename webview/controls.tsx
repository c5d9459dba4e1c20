/** The only file that imports the toolkit, which is no longer maintained. */
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeTextArea,
  type TextArea as ToolkitTextArea,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type Ref, type VNode } from 'preact';
import { useImperativeHandle, useRef } from 'preact/hooks';

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeTextArea());

interface ButtonProps {
  appearance?: 'primary' | 'secondary' | 'icon';
  /** For a button that shows only an icon. */
  label?: string;
  class?: string;
  disabled?: boolean;
  onClick: () => void;
  children: ComponentChildren;
}

export function Button({ label, children, onClick, ...props }: ButtonProps): ComponentChildren {
  const click = (): void => {
    if (!props.disabled) onClick();
  };
  return h(
    'vscode-button',
    { ...props, 'aria-label': label, title: label, onClick: click },
    children,
  );
}

export interface TextAreaHandle {
  value: string;
  focus(): void;
}

interface TextAreaProps {
  handle: Ref<TextAreaHandle>;
  label: string;
  placeholder: string;
  readOnly: boolean;
  onInput: () => void;
  onKeyDown: (event: KeyboardEvent) => void;
}

/** Grows with its text, up to the height that the styles allow. */
export function TextArea({ handle, label, onInput, ...props }: TextAreaProps): ComponentChildren {
  const ref = useRef<ToolkitTextArea>(null);
  const element = (): ToolkitTextArea => ref.current as ToolkitTextArea;

  function fit(): void {
    const { control } = element();
    control.dir = 'auto';
    if (CSS.supports('field-sizing', 'content')) return;
    control.style.height = '';
    control.style.height = `${control.scrollHeight + 2}px`;
  }

  useImperativeHandle(
    handle,
    () => ({
      get value() {
        return element().control.value;
      },
      // The toolkit copies its value to the control a frame later, too late for a quick typist.
      set value(text) {
        element().value = element().control.value = text;
        fit();
      },
      focus: () => element().control.focus(),
    }),
    [],
  );

  const input = (): void => {
    fit();
    onInput();
  };
  return h('vscode-text-area', { ...props, ref, rows: 1, onInput: input }, label);
}

export function Icon({ name }: { name: string }): VNode {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}
