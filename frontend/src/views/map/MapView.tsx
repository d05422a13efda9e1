import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { lookAtStudy } from "../../map/camera";
import { addStudy } from "../../map/studyMap";
import { selected } from "../../state/store";
import { MapFrame } from "../../ui/MapFrame";
import { Legend } from "./Legend";
import { ProjectCard } from "./ProjectCard";

export function MapView({ study }: { study: Study }) {
  const [loading, setLoading] = useState(true);
  return (
    <MapFrame
      key={study.version}
      label="Streets by stress"
      busy={loading}
      setUp={(map) => addStudy(map, study, setLoading)}
      onShowAll={() => lookAtStudy(study)}
    >
      {selected.value && <ProjectCard study={study} project={selected.value} />}
      <Legend study={study} />
    </MapFrame>
  );
}
