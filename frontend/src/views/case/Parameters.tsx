import { useId, useState } from "preact/hooks";
import type { Appraisal, AssumptionChanges, Parameter } from "../../api/appraisal";
import type { Study } from "../../api/client";
import { canEdit } from "../../state/access";
import { changeAssumptions } from "../../state/analysis/appraisal";
import { toast } from "../../state/toast";
import { Disclosure } from "../../ui/Disclosure";
import { SelectField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { writeRatio } from "./cases";

const VALUES = { uk: "UK values", us: "US values" };

/** The table of what is assumed. An emptied field goes back to its default. */
export function Parameters({ study, found }: { study: Study; found: Appraisal }) {
  const [typed, setTyped] = useState<Record<string, string>>({});
  const saving = useAction(async (changes: AssumptionChanges) => {
    await changeAssumptions(study.id, changes);
    if (changes.values) return;
    setTyped({});
    toast.value = { text: "Saved, for every plan of this study." };
  });
  const submit = (event: Event) => {
    event.preventDefault();
    const entries = Object.entries(typed).map(
      ([name, text]) => [name, text ? Number(text) : null] as const,
    );
    saving.run({ parameters: Object.fromEntries(entries) });
  };
  const rows = found.parameters.filter(({ used, changed }) => used || changed);
  const changed = rows.filter((row) => row.changed).length;
  const status = VALUES[found.values] + (changed ? `, ${changed} changed` : "");
  return (
    <Disclosure title="Parameters" status={status}>
      <form class="stack parameters" onSubmit={submit}>
        {canEdit.value && (
          <SelectField
            label="Start from"
            value={found.values}
            choices={["uk", "us"] as const}
            describe={(name) => VALUES[name]}
            onChange={(values) => saving.run({ values })}
          />
        )}
        <p class="hint">
          AMAT is England’s Active Mode Appraisal Toolkit. HEAT is the World Health Organization’s
          tool. “Second-hand” figures were read in someone else’s copy.
        </p>
        {[...new Set(rows.map(({ group }) => group))].map((group) => (
          <fieldset key={group}>
            <legend>{group}</legend>
            {rows
              .filter((row) => row.group === group)
              .map((row) => (
                <Row
                  key={row.name}
                  row={row}
                  typed={typed[row.name]}
                  onChange={(text) => setTyped({ ...typed, [row.name]: text })}
                />
              ))}
          </fieldset>
        ))}
        {canEdit.value && (
          <div class="parameters-foot stack tight">
            <Notice tone="error">{saving.error}</Notice>
            <div class="row">
              <button class="button primary" aria-busy={saving.busy}>
                Save
              </button>
              {changed > 0 && (
                <button
                  type="button"
                  class="button"
                  onClick={() => saving.run({ parameters: null })}
                >
                  Reset all
                </button>
              )}
              <span class="grow" role="status">
                Ratio <strong>{writeRatio(found.benefit_cost_ratio.middle)}</strong>
              </span>
            </div>
          </div>
        )}
      </form>
    </Disclosure>
  );
}

// Converted sums have long tails. Years have no thousands separator, so nor has any field.
const write = (value: number | null) =>
  value === null ? "" : String(Number(value.toPrecision(10)));

function Row(props: { row: Parameter; typed?: string; onChange: (text: string) => void }) {
  const { row, typed, onChange } = props;
  const id = useId();
  const source = row.changed
    ? `Changed${row.default === null ? "" : ` from ${write(row.default)}`}`
    : row.source;
  return (
    <div class="parameter" data-changed={row.changed}>
      <div>
        <label for={id}>{row.label}</label>
        <p class="hint" id={`${id}-source`}>
          {source}
        </p>
      </div>
      <div>
        {" "}
        <input
          id={id}
          type="number"
          class="figure"
          min={row.least}
          max={row.most}
          step={row.whole ? 1 : "any"}
          readOnly={!canEdit.value}
          placeholder={write(row.default)}
          value={typed ?? write(row.value)}
          aria-describedby={`${id}-unit ${id}-source`}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
        <p class="hint" id={`${id}-unit`}>
          {row.unit}
        </p>
      </div>
    </div>
  );
}
