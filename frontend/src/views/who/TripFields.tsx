import type { Study } from "../../api/client";
import { bindDraft, changeDraft, MOST_MINUTES, readDraft } from "../../state/drafts/draft";
import { listCountable, readMix, writeMix } from "../../state/drafts/who";
import { CheckField, NumberField, SelectField } from "../../ui/Field";
import { describeColumn, describeDetour } from "../../words";

const MIX = "=";
const DETOURS = ["0", "1.1", "1.25", "1.5", "2"];

/** What riders want to get to, and how far they will ride. */
export function TripFields({ study }: { study: Study }) {
  const { opportunity, detour, at_least_one } = readDraft(study);
  const [usual, hasTrips] = [study.settings.opportunity, study.counts.trips !== null];
  // A table of trips takes the place of the zones' columns, except in counting "at least one".
  const byTrips = hasTrips && !at_least_one;
  const countable = byTrips ? Object.keys(study.destinations) : listCountable(study);
  const single = byTrips ? [...new Set([usual, ...countable])] : countable;
  const isMix = !single.includes(opportunity) && opportunity.includes("=");
  const describe = (name: string) => {
    if (name === MIX) return "A mix…";
    return byTrips && !countable.includes(name) ? "The study’s trips" : describeColumn(name);
  };
  const choose = (name: string) => {
    const first = countable.includes(opportunity) ? opportunity : (countable[0] ?? "");
    changeDraft(study, { opportunity: name === MIX ? writeMix([[first, 1]]) : name });
  };
  return (
    <>
      <div class="pair">
        <SelectField
          label="Access to"
          choices={[
            ...new Set([...single, isMix ? MIX : opportunity, ...(countable[1] ? [MIX] : [])]),
          ]}
          describe={describe}
          value={isMix ? MIX : opportunity}
          onChange={choose}
        />
        <NumberField
          label="Within a ride of"
          unit="minutes"
          min={1}
          max={MOST_MINUTES}
          required
          {...bindDraft(study, "minutes")}
        />
      </div>
      {isMix && <Weights study={study} names={countable} />}
      <CheckField
        label="Count residents who can reach at least one"
        value={at_least_one}
        onChange={(on) => changeDraft(study, { at_least_one: on })}
      />
      <SelectField
        label="Longest detour to stay on calm streets"
        choices={[...new Set([...DETOURS, detour])]}
        describe={(times) => describeDetour(Number(times))}
        {...bindDraft(study, "detour")}
      />
    </>
  );
}

function Weights({ study, names }: { study: Study; names: string[] }) {
  const weights = new Map(readMix(readDraft(study).opportunity));
  const change = (name: string, typed: string) => {
    const parts = [...new Map(weights).set(name, typed)].filter(([, weight]) => weight);
    changeDraft(study, { opportunity: writeMix(parts.length ? parts : [[name, ""]]) });
  };
  return (
    <fieldset class="weights">
      <legend class="hint">How much each counts</legend>
      {names.map((name) => (
        <NumberField
          key={name}
          label={describeColumn(name)}
          placeholder="0"
          value={weights.get(name) ?? ""}
          onChange={(typed) => change(name, typed)}
        />
      ))}
    </fieldset>
  );
}
