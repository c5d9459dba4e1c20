/** The only file that imports the toolkit, which is no longer maintained. */
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextArea,
  vsCodeTextField,
  type TextArea as ToolkitTextArea,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type Ref, type VNode } from 'preact';
import { useImperativeHandle, useRef } from 'preact/hooks';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeTextArea(),
  vsCodeTextField(),
);

interface ButtonProps {
  appearance?: 'primary' | 'secondary' | 'icon';
  /** For a button that shows only an icon. */
  label?: string;
  class?: string;
  disabled?: boolean;
  'aria-pressed'?: 'true' | 'false';
  onClick: () => void;
  children: ComponentChildren;
}

export function Button({
  label,
  children,
  onClick,
  disabled = false,
  ...props
}: ButtonProps): ComponentChildren {
  const click = (): void => {
    if (!disabled) onClick();
  };
  return h(
    'vscode-button',
    { ...props, disabled, 'aria-label': label, title: label, onClick: click },
    children,
  );
}

export interface TextAreaHandle {
  value: string;
  readonly caret: number;
  readonly selectionEnd: number;
  /** Leaves the caret after the new text. Undo takes it back. */
  replace(start: number, end: number, text: string): void;
  select(start: number, end: number): void;
  focus(): void;
}

interface TextAreaProps {
  handle: Ref<TextAreaHandle>;
  label: string;
  placeholder: string;
  readOnly: boolean;
  onInput: () => void;
  onKeyDown: (event: KeyboardEvent) => void;
  onPaste?: (event: ClipboardEvent) => void;
}

const LONGEST_UNDONE = 10_000;

/** Grows with its text, up to the height that the styles allow. */
export function TextArea({ handle, label, onInput, ...props }: TextAreaProps): ComponentChildren {
  const ref = useRef<ToolkitTextArea>(null);
  const isReplacing = useRef(false);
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
      get caret() {
        return element().control.selectionStart;
      },
      get selectionEnd() {
        return element().control.selectionEnd;
      },
      select: (start, end) => element().control.setSelectionRange(start, end),
      replace(start, end, text) {
        const { control } = element();
        control.focus();
        control.setSelectionRange(start, end);
        // Only this command enters the undo history. It is slow for a long text, and needs the focus.
        const mayUndo = text.length < LONGEST_UNDONE && control.matches(':focus');
        isReplacing.current = true;
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- nothing has replaced it
        if (!mayUndo || !document.execCommand('insertText', false, text))
          control.setRangeText(text, start, end, 'end');
        isReplacing.current = false;
        element().value = control.value;
        fit();
        if (control.selectionEnd === control.value.length) control.scrollTop = control.scrollHeight;
      },
      focus: () => element().control.focus(),
    }),
    [],
  );

  const input = (): void => {
    fit();
    if (!isReplacing.current) onInput();
  };
  return h('vscode-text-area', { ...props, ref, rows: 1, onInput: input }, label);
}

export function Icon({ name }: { name: string }): VNode {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}

/** All of the toolkit's controls expose their value in the same way. */
function valueOf(event: Event): { value: string; checked: boolean } {
  return event.currentTarget as unknown as { value: string; checked: boolean };
}

interface TextBoxProps {
  label: string;
  kind: 'text' | 'password' | 'lines';
  initial: string;
  placeholder: string | undefined;
  onChange: (text: string) => void;
}

export function TextBox({
  label,
  kind,
  initial,
  placeholder,
  onChange,
}: TextBoxProps): ComponentChildren {
  const shared = {
    initialValue: initial,
    placeholder,
    onInput: (event: Event) => onChange(valueOf(event).value),
  };
  return kind === 'lines'
    ? h('vscode-text-area', { ...shared, rows: 3, resize: 'vertical' }, label)
    : h('vscode-text-field', { ...shared, type: kind }, label);
}

interface CheckboxProps {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, checked, onChange }: CheckboxProps): ComponentChildren {
  const change = (event: Event): void => {
    if (valueOf(event).checked !== checked) onChange(!checked);
  };
  return h('vscode-checkbox', { checked, onChange: change }, label);
}

interface DropdownProps {
  label: string;
  options: { value: string; label?: string }[];
  value: string;
  onChange: (value: string) => void;
}

export function Dropdown({ label, options, value, onChange }: DropdownProps): ComponentChildren {
  const choices = options.map((option) =>
    h('vscode-option', { value: option.value }, option.label ?? option.value),
  );
  return (
    <>
      <span class="label" aria-hidden="true">
        {label}
      </span>
      {h(
        'vscode-dropdown',
        { 'aria-label': label, value, onChange: (event: Event) => onChange(valueOf(event).value) },
        choices,
      )}
    </>
  );
}

/** Cheaper than the toolkit's button, since a page may have hundreds of these. */
export function IconButton({
  icon,
  label,
  onClick,
}: {
  icon: string;
  label: string;
  onClick: (event: MouseEvent) => void;
}): VNode {
  return (
    <button class="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

/** A link in running text that acts in the panel. A `<button>` would not wrap with the words around it. */
export function TextButton({
  title,
  onClick,
  children,
}: {
  title?: string;
  onClick: () => void;
  children: ComponentChildren;
}): VNode {
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onClick();
  }
  return (
    <span
      class="link"
      role="button"
      tabIndex={0}
      title={title}
      onClick={onClick}
      onKeyDown={onKeyDown}
    >
      {children}
    </span>
  );
}
