import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import { Icon, type IconName } from './icon';

interface SwitchProps {
  label: string;
  on: boolean;
  onChange(on: boolean): unknown;
  /** Show the label beside the switch. */
  shown?: boolean;
  disabled?: boolean;
  tabIndex?: number;
}

export const Switch = ({ label, on, onChange, shown, ...rest }: SwitchProps) => (
  <button
    type="button"
    role="switch"
    class="switch"
    aria-checked={on}
    aria-label={shown ? undefined : label}
    onClick={() => onChange(!on)}
    {...rest}
  >
    {shown && <span class="grow">{label}</span>}
    <span class="track" />
  </button>
);

interface ButtonProps {
  onClick?(): unknown;
  icon?: IconName;
  kind?: 'primary' | 'quiet' | 'danger' | 'link';
  submit?: boolean;
  disabled?: boolean;
  title?: string;
  'aria-pressed'?: boolean;
  'aria-expanded'?: boolean;
  children: ComponentChildren;
}

export const Button = ({ icon, kind, submit, onClick, children, ...rest }: ButtonProps) => (
  <button type={submit ? 'submit' : 'button'} class={`button ${kind ?? ''}`} onClick={() => onClick?.()} {...rest}>
    {icon && <Icon name={icon} />}
    {children}
  </button>
);

export function IconButton(props: { icon: IconName; label: string; onClick(): unknown; disabled?: boolean }) {
  const { icon, label, onClick, disabled } = props;
  return (
    <button type="button" class="button quiet square" aria-label={label} title={label} {...{ onClick, disabled }}>
      <Icon name={icon} />
    </button>
  );
}

/** What ties an input to its label and its problem. */
export interface Wiring {
  id?: string;
  'aria-label'?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}

interface FieldProps {
  label: string;
  help?: string;
  problem?: string;
  children(wiring: Wiring): ComponentChildren;
}

export function Field({ label, help, problem, children }: FieldProps) {
  const id = useId();
  const note = problem ?? help;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="control">
        {children({ id, 'aria-describedby': note && `${id}-note`, 'aria-invalid': Boolean(problem) })}
        {note && (
          <p id={`${id}-note`} class={problem ? 'problem' : 'help'} role={problem ? 'alert' : undefined}>
            {note}
          </p>
        )}
      </div>
    </div>
  );
}

interface InputProps extends Wiring {
  value: string;
  onChange(value: string): unknown;
  placeholder?: string;
  class?: string;
  title?: string;
  disabled?: boolean;
  readOnly?: boolean;
  autofocus?: boolean;
}

export const Input = ({
  onChange,
  ...rest
}: InputProps & { list?: string; onBlur?(): void; onKeyDown?(event: KeyboardEvent): void }) => (
  <input
    type="text"
    spellcheck={false}
    autocomplete="off"
    onInput={(event) => onChange(event.currentTarget.value)}
    {...rest}
  />
);

export const TextArea = ({ onChange, ...rest }: InputProps) => (
  <textarea spellcheck={false} onInput={(event) => onChange(event.currentTarget.value)} {...rest} />
);

interface SearchProps {
  label: string;
  value: string;
  autofocus?: boolean;
  onChange(text: string): void;
}

export const Search = ({ label, value, autofocus, onChange }: SearchProps) => (
  <input
    autofocus={autofocus}
    type="search"
    class="grow"
    spellcheck={false}
    aria-label={label}
    placeholder={label}
    value={value}
    onInput={(event) => onChange(event.currentTarget.value)}
  />
);

export type Choice = readonly [value: string, label: string];

/** A value that is none of the choices is shown as it is, rather than as some other one. */
export function Select({
  choices,
  onChange,
  ...rest
}: Omit<InputProps, 'placeholder'> & { choices: readonly Choice[] }) {
  const isKnown = choices.some(([value]) => value === rest.value);
  return (
    <select onChange={(event) => onChange(event.currentTarget.value)} {...rest}>
      {(isKnown ? choices : [[rest.value, rest.value], ...choices]).map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

export const Checkbox = ({ label, on, onChange, disabled }: SwitchProps) => (
  <label class="checkbox">
    <input
      type="checkbox"
      checked={on}
      disabled={disabled}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
    <span>{label}</span>
  </label>
);

export type Tone = 'plain' | 'accent' | 'good' | 'warning' | 'error';

export const Badge = ({ tone, title, children }: { tone?: Tone; title?: string; children: ComponentChildren }) => (
  <span class={`badge ${tone ?? ''}`} title={title}>
    {children}
  </span>
);

export function Notice(props: { tone?: Tone; children: ComponentChildren; actions?: ComponentChildren }) {
  const { tone = 'plain', children, actions } = props;
  return (
    <div class={`notice ${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      {(tone === 'error' || tone === 'warning') && <Icon name="warning" />}
      <div class="grow">{children}</div>
      {actions}
    </div>
  );
}

export function Form(props: { onSubmit(): unknown; class?: string; label?: string; children: ComponentChildren }) {
  const submit = (event: Event) => {
    event.preventDefault();
    props.onSubmit();
  };
  return (
    <form
      class={props.class}
      aria-label={props.label}
      onSubmit={submit}
      onKeyDown={(event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && submit(event)}
    >
      {props.children}
    </form>
  );
}

export const Chip = ({ label, isOn, onClick }: { label: string; isOn: boolean; onClick(): unknown }) => (
  <button type="button" class="button choice" aria-pressed={isOn} onClick={onClick}>
    <span class="clip">{label}</span>
  </button>
);
