import type { ComponentChildren, VNode } from 'preact';
import { fieldValue, type FormField } from '../../src/model/forms/form';
import { formatList, t } from '../../src/model/l10n';
import { Checkbox, Dropdown, TextBox } from '../controls';

interface Props {
  field: FormField;
  values: string[];
  onChange: (values: string[]) => void;
}

export function labelOf({ label, name }: FormField): string {
  return label ?? name ?? '';
}

/** A field's values as a person would read them. */
export function valueText(field: FormField): string {
  if (field.type === 'text-private') return '••••••';
  if (field.type === 'boolean') return fieldValue(field) ? t('Yes') : t('No');
  const named = (value: string): string =>
    field.options.find((one) => one.value === value)?.label ?? value;
  const values = field.values.map(named);
  return field.type === 'text-multi' ? values.join('\n') : formatList(values);
}

function Control({ field, values, onChange }: Props): ComponentChildren {
  const { type, options, required } = field;
  const label = labelOf(field) + (required && type !== 'boolean' ? ' *' : '');
  switch (type) {
    case 'hidden':
      return null;
    case 'fixed':
      return <p class="fixed">{field.values.join('\n')}</p>;
    case 'boolean': {
      const checked = fieldValue({ ...field, values }) === true;
      return (
        <Checkbox label={label} checked={checked} onChange={(on) => onChange([on ? '1' : '0'])} />
      );
    }
    case 'list-single': {
      // Without an empty choice, the first would be shown as chosen when it is not.
      const hasDefault = options.some(({ value }) => value === field.values[0]);
      const choices = hasDefault ? options : [{ value: '', label: t('Choose…') }, ...options];
      return (
        <Dropdown
          label={label}
          options={choices}
          value={values[0] ?? ''}
          onChange={(value) => onChange([value])}
        />
      );
    }
    case 'list-multi': {
      const toggled = (value: string, on: boolean): string[] =>
        options
          .map((one) => one.value)
          .filter((one) => (one === value ? on : values.includes(one)));
      return (
        <fieldset>
          <legend>{label}</legend>
          {options.map(({ value, label: name = value }) => (
            <Checkbox
              label={name}
              checked={values.includes(value)}
              onChange={(on) => onChange(toggled(value, on))}
            />
          ))}
        </fieldset>
      );
    }
    default: {
      const kind =
        type === 'text-private' ? 'password' : type.endsWith('-multi') ? 'lines' : 'text';
      const placeholder = {
        'jid-single': 'ana@example.org',
        'jid-multi': t('One address on each line'),
      }[type as string];
      const initial = field.values.join('\n');
      return (
        <TextBox
          label={label}
          kind={kind}
          initial={initial}
          placeholder={placeholder}
          onChange={(text) => onChange(text.split('\n'))}
        />
      );
    }
  }
}

export function Field(props: Props): VNode | null {
  const { type, description } = props.field;
  if (type === 'hidden') return null;
  return (
    <div class="field">
      <Control {...props} />
      {description && <p class="hint">{description}</p>}
    </div>
  );
}
