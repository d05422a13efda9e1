import { useEffect, useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { deleteAreas } from "../../api/questions";
import { canEdit } from "../../state/access";
import { changeDraft, readDraft } from "../../state/drafts/draft";
import {
  areaSets,
  division,
  fairness,
  lacksGroups,
  threshold,
} from "../../state/analysis/fairness";
import { setDetails } from "../../state/route";
import { Answer } from "../../ui/Answer";
import { DeleteButton } from "../../ui/DeleteButton";
import { NumberField } from "../../ui/Field";
import { AreaUpload } from "./AreaUpload";
import { DivisionField } from "./DivisionField";
import { FairnessTables } from "./FairnessTables";

const TYPING_MS = 400;

/** Who has access and who gains it, by a column of the zones or by uploaded areas. */
export function FairnessPanel({ study, hasPlan }: { study: Study; hasPlan: boolean }) {
  const chosen = division.value;
  const areaSet = chosen?.by.area_set;
  const removeAreas = async (id: string) => {
    await deleteAreas(study.id, id);
    if (readDraft(study).area_set === id) changeDraft(study, { area_set: "", least: [], most: [] });
    areaSets.reload();
  };
  return (
    <>
      <div class="pair uneven">
        <DivisionField
          label="Divide people by"
          value={chosen?.key}
          onChange={(by) => setDetails({ by })}
        />
        <Threshold />
      </div>
      {lacksGroups.value && (
        <p class="hint">
          This study’s zones have no column of groups, such as income. Areas can divide them too.
        </p>
      )}
      {canEdit.value && (
        <div class="row start">
          <div class="grow">
            <AreaUpload study={study} onAdded={(id) => setDetails({ by: `areas-${id}` })} />
          </div>
          {areaSet && (
            <DeleteButton
              name={chosen.name}
              consequence="These areas will be removed from the study. Saved plans stay as they are."
              onDelete={() => removeAreas(areaSet)}
            />
          )}
        </div>
      )}
      <Answer to={fairness} doing="Counting" steady>
        {(found) => <FairnessTables study={study} found={found} hasPlan={hasPlan} />}
      </Answer>
    </>
  );
}

function Threshold() {
  const [typed, setTyped] = useState(String(threshold.value ?? ""));
  useEffect(() => {
    const timer = setTimeout(() => setDetails({ threshold: typed || undefined }), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const found = fairness.held.value;
  return (
    <NumberField
      label="Cut off below"
      unit={found?.what.replace(/^%.*/, "%")}
      placeholder={found && String(Number(found.threshold.toPrecision(5)))}
      value={typed}
      onChange={setTyped}
    />
  );
}
