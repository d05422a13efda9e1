import { Field } from "../../ui/Field";

interface Props {
  label: string;
  hint?: string;
  placeholder?: string;
  value: string;
  /** Called on leaving the field or pressing Enter, not on each key. */
  onChange: (value: string) => void;
}

export function LateTextField({ label, hint, placeholder, value, onChange }: Props) {
  const commit = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    if (currentTarget.value.trim() !== value) onChange(currentTarget.value.trim());
  };
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <input
          type="text"
          maxLength={200}
          placeholder={placeholder}
          defaultValue={value}
          onBlur={commit}
          onKeyDown={(event) => {
            if (event.key !== "Enter") return;
            event.preventDefault();
            commit(event);
          }}
          {...control}
        />
      )}
    </Field>
  );
}
