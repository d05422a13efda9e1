import { Undo2, X } from "lucide-preact";
import type { Point, Study } from "../../api/client";
import type { StreetFacts } from "../../api/corrections";
import * as state from "../../state/study/corrections";
import { IconButton } from "../../ui/IconButton";
import { useKeys } from "../../ui/hooks/useKeys";
import { FactForm } from "./FactForm";

interface Props extends Pick<StreetFacts, "speed_unit" | "study_has_facts"> {
  study: Study;
  corners: Point[];
}

const TRAFFIC = ["speed", "lanes", "volume", "facility", "parking"];

const stop = () => (state.corners.value = undefined);

export function AreaForm({ study, corners, speed_unit, study_has_facts }: Props) {
  useKeys(({ key }) => {
    if (key === "Escape") stop();
  });
  const hills = study.km_by_gradient ? ["gradient"] : [];
  const facts = [...(study_has_facts ? TRAFFIC : []), ...hills, "lts", "control"].map((fact) => ({
    fact,
    value: null,
    source: null,
    unset: "As it is",
  }));
  return (
    <div class="block stack">
      <div class="title">
        <h2 class="grow">Correct an area</h2>
        <IconButton
          icon={Undo2}
          label="Take back the last corner"
          disabled={!corners.length}
          onClick={() => (state.corners.value = corners.slice(0, -1))}
        />
        <IconButton icon={X} label="Stop drawing" onClick={stop} />
      </div>
      <p role="status">
        {corners.length < 3
          ? "Click the area’s corners on the map: three or more."
          : "Add more corners, or set what is true of every road or junction inside."}
      </p>
      {corners.length >= 3 && (
        <FactForm
          study={study}
          facts={facts}
          where={{ area: corners, speed_unit }}
          onSaved={stop}
        />
      )}
    </div>
  );
}
