import type { Config, Study } from "../../api/client";
import { bindDraft, changeDraft, readDraft } from "../../state/drafts/draft";
import { canBeCautious } from "../../state/drafts/method";
import { Disclosure } from "../../ui/Disclosure";
import { CheckField, NumberField, SelectField } from "../../ui/Field";
import { describeMeasure, describeOriginWeight } from "../../words";
import { MethodSettings } from "../method/MethodSettings";
import { Safety } from "./Safety";

function Crossings({ study }: { study: Study }) {
  const { lanes_only } = readDraft(study);
  return (
    <>
      <CheckField
        label="Allow stand-alone crossings"
        value={!lanes_only}
        onChange={(buys) => changeDraft(study, { lanes_only: !buys })}
      />
      {!lanes_only && (
        <NumberField
          label="Most stand-alone crossings"
          placeholder="No limit"
          whole
          min={1}
          {...bindDraft(study, "signal_budget")}
        />
      )}
    </>
  );
}

function Caution({ study }: { study: Study }) {
  const { cautious, method } = readDraft(study);
  if (!study.has_facts || !canBeCautious(method)) return null;
  return (
    <div>
      <CheckField
        label="Make a cautious plan"
        value={cautious}
        onChange={(chosen) => changeDraft(study, { cautious: chosen })}
      />
      <p class="hint">
        It relies less on guessed speeds, traffic and signals, so its gain may look smaller.
      </p>
    </div>
  );
}

export function Advanced({ study, config }: { study: Study; config: Config }) {
  return (
    <Disclosure title="Advanced settings">
      <SelectField
        label="How destinations count"
        choices={config.measures}
        describe={describeMeasure}
        {...bindDraft(study, "measure")}
      />
      {study.counts.trips === null && (
        <SelectField
          label="Whose access counts"
          choices={["population", "equal"]}
          describe={describeOriginWeight}
          {...bindDraft(study, "origin_weight")}
        />
      )}
      {study.one_budget && <Crossings study={study} />}
      <Safety study={study} />
      <Caution study={study} />
      <MethodSettings
        study={study}
        config={config}
        value={readDraft(study).method}
        onChange={(method) => changeDraft(study, { method })}
      />
      <NumberField
        label="Search for up to"
        unit="seconds"
        placeholder="Auto"
        min={1}
        {...bindDraft(study, "seconds")}
      />
      <div class="pair">
        <NumberField
          label="Independent runs"
          whole
          min={1}
          max={16}
          {...bindDraft(study, "seeds")}
        />
        <NumberField label="Random seed" whole {...bindDraft(study, "seed")} />
      </div>
    </Disclosure>
  );
}
