import { divisions, findDivision, lacksGroups } from "../../state/analysis/fairness";
import { SelectField } from "../../ui/Field";
import { describeColumn } from "../../words";

interface Props {
  label: string;
  value: string | undefined;
  onChange: (key: string) => void;
}

/** A choice of groups or areas, if there is any to make. */
export function DivisionField({ value, ...field }: Props) {
  const keys = divisions.value?.map(({ key }) => key) ?? [];
  if (!keys.length || (keys.length === 1 && lacksGroups.value)) return null;
  return (
    <SelectField
      choices={keys}
      describe={(key) => describeColumn(findDivision(key)?.name ?? key)}
      value={findDivision(value)?.key ?? ""}
      {...field}
    />
  );
}
