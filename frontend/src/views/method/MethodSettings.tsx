import type { Config, Study } from "../../api/client";
import { SelectField } from "../../ui/Field";
import { describeMethod, type MethodChoice } from "./choice";

interface Props {
  study: Study;
  config: Config;
  value: MethodChoice;
  onChange: (value: MethodChoice) => void;
}

export function MethodSettings({ config, value, onChange }: Props) {
  return (
    <SelectField
      label="Method"
      choices={config.methods}
      describe={describeMethod}
      value={value.method}
      onChange={(method) => onChange({ ...value, method })}
    />
  );
}
