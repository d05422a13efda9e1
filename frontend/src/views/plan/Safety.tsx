import type { Study } from "../../api/client";
import { bindDraft, readDraft } from "../../state/drafts/draft";
import { NumberField } from "../../ui/Field";

/** Asks the search to treat the sites of collisions, in a study that has some. */
export function Safety({ study }: { study: Study }) {
  if (!study.collisions) return null;
  const { collision_percent, safety_weight } = readDraft(study);
  return (
    <div class="stack tight">
      <div class="pair">
        <NumberField
          label="Collisions to treat"
          unit="% or more"
          placeholder="Any"
          max={100}
          {...bindDraft(study, "collision_percent")}
        />
        <NumberField
          label="Weight for safety"
          placeholder="None"
          max={1000}
          {...bindDraft(study, "safety_weight")}
        />
      </div>
      <p class="hint">
        Both draw the plan to where riders were killed or seriously hurt. A weight of 1 balances
        that with access.
        {!!(Number(collision_percent) || Number(safety_weight)) &&
          " Streets that few dare to ride have few collisions, so they count for less."}
      </p>
    </div>
  );
}
