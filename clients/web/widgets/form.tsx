import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';

export function Form(props: { onSubmit(): void; class?: string; children: ComponentChildren }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault();
    props.onSubmit();
  };
  return (
    <form class={props.class ?? 'row'} onSubmit={submit}>
      {props.children}
    </form>
  );
}

interface Control {
  label: string;
  value: string;
  onChange(value: string): void;
  help?: string;
}

export function Field(
  props: Control & { placeholder?: string; size?: number; suggestions?: string[] },
): VNode {
  const { label, value, help, placeholder, size = 10, suggestions } = props;
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...{ id, value, placeholder, size }}
        type="text"
        spellcheck={false}
        autocomplete="off"
        list={suggestions && `${id}-list`}
        onInput={(event) => props.onChange(event.currentTarget.value)}
      />
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((suggestion) => (
            <option value={suggestion} />
          ))}
        </datalist>
      )}
      {help && <small>{help}</small>}
    </div>
  );
}

export type Option = string | [value: string, text: string];

export function Choice(props: Control & { options: Option[] }): VNode {
  const { label, value, help, options } = props;
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => props.onChange(event.currentTarget.value)}>
        {options.map((option) => {
          const [name, text] = typeof option === 'string' ? [option, option] : option;
          return <option value={name}>{text}</option>;
        })}
      </select>
      {help && <small>{help}</small>}
    </div>
  );
}

export function Check(props: { label: string; value: boolean; onChange(value: boolean): void }): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.value}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}
