import { NumberField } from "../ui/Field";

/** The time limit for each of an analysis's many searches. */
export function SecondsField(props: { value: string; onChange: (value: string) => void }) {
  return (
    <NumberField
      label="Time for each search"
      unit="seconds"
      placeholder="Auto"
      min={0.1}
      {...props}
    />
  );
}
