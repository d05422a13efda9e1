import type { Study } from "../../api/client";
import { changeDraft, listAreaLimits, listWeights, readDraft } from "../../state/drafts/draft";
import { areaSets, groups, hoveredArea } from "../../state/analysis/fairness";
import { Disclosure } from "../../ui/Disclosure";
import { SelectField } from "../../ui/Field";
import { count, describeColumn } from "../../words";
import { AreaUpload } from "../fairness/AreaUpload";

/** Weights for groups of residents, and limits on what is spent in each area. */
export function FairShares({ study }: { study: Study }) {
  const draft = readDraft(study);
  const [weights, limits] = [listWeights(draft).length, listAreaLimits(draft).length];
  const status = [weights && count(weights, "weight"), limits && count(limits, "area limit")];
  return (
    <Disclosure title="Fair shares" status={status.filter(Boolean).join(", ") || "Off"}>
      <p class="hint">The result says how much total gain these give up.</p>
      <Weights study={study} />
      <Limits study={study} />
    </Disclosure>
  );
}

function Weights({ study }: { study: Study }) {
  const columns = groups.data.value?.filter(({ can_weigh }) => can_weigh) ?? [];
  const { group } = readDraft(study);
  const names = columns.find(({ column }) => column === group)?.groups;
  if (!columns.length) return null;
  return (
    <>
      <SelectField
        label="Give some groups more weight"
        choices={["", ...columns.map(({ column }) => column)]}
        describe={(column) => (column ? describeColumn(column) : "No, everyone counts alike")}
        value={group}
        onChange={(group) => changeDraft(study, { group, weights: [] })}
      />
      {names && (
        <table class="table inputs">
          <thead>
            <tr>
              <th>{describeColumn(group)}</th>
              <th>Weight</th>
            </tr>
          </thead>
          <tbody>
            {names.map((name) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                <Cell study={study} field="weights" name={name} label="Weight of" usual="1" />
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>
  );
}

function Limits({ study }: { study: Study }) {
  const sets = areaSets.data.value ?? [];
  const chosen = sets.find(({ id }) => id === readDraft(study).area_set);
  const choose = (area_set: string) => changeDraft(study, { area_set, least: [], most: [] });
  return (
    <>
      {sets.length > 0 && (
        <SelectField
          label="Limit the spending in each area"
          choices={["", ...sets.map(({ id }) => id)]}
          describe={(id) => sets.find((set) => set.id === id)?.name ?? "No limits"}
          value={chosen?.id ?? ""}
          onChange={choose}
        />
      )}
      {chosen ? (
        <table class="table inputs">
          <thead>
            <tr>
              <th>In {study.cost_unit}</th>
              <th>At least</th>
              <th>At most</th>
            </tr>
          </thead>
          <tbody onMouseLeave={() => (hoveredArea.value = undefined)}>
            <tr>
              <th scope="row">
                <strong>Every area</strong>
              </th>
              <Cell study={study} field="least" name={chosen.areas} label="At least in" usual="0" />
              <Cell study={study} field="most" name={chosen.areas} label="At most in" usual="Any" />
            </tr>
            {chosen.areas.map((name) => (
              <tr key={name} onMouseEnter={() => (hoveredArea.value = name)}>
                <th scope="row">{name}</th>
                <Cell study={study} field="least" name={name} label="At least in" usual="0" />
                <Cell study={study} field="most" name={name} label="At most in" usual="Any" />
              </tr>
            ))}
          </tbody>
        </table>
      ) : (
        <AreaUpload study={study} onAdded={choose} />
      )}
    </>
  );
}

interface CellProps {
  study: Study;
  field: "weights" | "least" | "most";
  /** Several names are all given what is typed. */
  name: string | string[];
  label: string;
  usual: string;
}

function Cell({ study, field, name, label, usual }: CellProps) {
  const [names, amounts] = [[name].flat(), new Map(readDraft(study)[field])];
  const values = new Set(names.map((one) => amounts.get(one) ?? ""));
  const change = (typed: string) => {
    for (const one of names) amounts.set(one, typed);
    changeDraft(study, { [field]: [...amounts] });
  };
  return (
    <td>
      <input
        {...(field === "weights" ? { type: "number", min: 0, step: "any" } : { type: "text" })}
        aria-label={`${label} ${typeof name === "string" ? name : "every area"}`}
        placeholder={values.size > 1 ? "Varies" : usual}
        value={values.size > 1 ? "" : [...values][0]}
        onInput={(event) => change(event.currentTarget.value)}
      />
    </td>
  );
}
