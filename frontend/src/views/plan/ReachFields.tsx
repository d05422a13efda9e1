import type { Study } from "../../api/client";
import { bindDraft, MOST_MINUTES } from "../../state/draft";
import { NumberField, SelectField } from "../../ui/Field";
import { describeColumn } from "../../words";

/** What riders want to get to, and how far they will ride. */
export function ReachFields({ study }: { study: Study }) {
  return (
    <div class="pair">
      {study.counts.trips === null && (
        <SelectField
          label="Access to"
          choices={study.opportunities}
          describe={describeColumn}
          {...bindDraft(study, "opportunity")}
        />
      )}
      <NumberField
        label="Within a ride of"
        unit="minutes"
        min={1}
        max={MOST_MINUTES}
        required
        {...bindDraft(study, "minutes")}
      />
    </div>
  );
}
