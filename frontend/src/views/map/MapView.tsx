import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { lookAtStudy } from "../../map/camera";
import { addStudy } from "../../map/studyMap";
import { corners } from "../../state/study/corrections";
import { origin, streetPlace } from "../../state/analysis/explain";
import { activeTool } from "../../state/drafts/proposal";
import { readDetail } from "../../state/route";
import { phasing } from "../../state/shown";
import { selected } from "../../state/store";
import { MapFrame } from "../../map/frame/MapFrame";
import { JunctionCard } from "./JunctionCard";
import { Legend } from "./Legend";
import { ProjectCard } from "./ProjectCard";
import { StreetCard } from "./StreetCard";
import { YearSlider } from "./YearSlider";
import { ZoneCard } from "./ZoneCard";

export function MapView({ study }: { study: Study }) {
  const [loading, setLoading] = useState(true);
  return (
    <MapFrame
      key={study.bounds.join()}
      label="The study’s streets. Enter chooses what is at the centre"
      credits={study.credits}
      busy={loading}
      setUp={(map) => addStudy(map, study, setLoading)}
      onShowAll={() => lookAtStudy(study)}
    >
      <span class="crosshair" data-tool={corners.value ? "area" : activeTool.value} />
      {phasing.value && <YearSlider study={study} {...phasing.value} />}
      <div class="map-side">
        <Selection study={study} />
        <Legend study={study} />
      </div>
    </MapFrame>
  );
}

function Selection({ study }: { study: Study }) {
  const project = selected.value;
  if (project) return <ProjectCard key={project.id} study={study} project={project} />;
  if (readDetail("junction")) return <JunctionCard study={study} />;
  if (origin.value) return <ZoneCard zone={origin.value} />;
  return streetPlace.value ? <StreetCard study={study} /> : null;
}
