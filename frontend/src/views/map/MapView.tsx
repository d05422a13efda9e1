import type { Map as LeafletMap } from "leaflet";
import { Maximize, Minus, Plus } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { baseMapUrl } from "../../map/base";
import { lookAtStudy } from "../../map/camera";
import { createMap } from "../../map/createMap";
import { showBaseMap } from "../../state/layers";
import { config, planned, selected } from "../../state/store";
import { IconButton } from "../../ui/IconButton";
import { Legend } from "./Legend";
import { ProjectCard } from "./ProjectCard";

export function MapView({ study }: { study: Study }) {
  const element = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<LeafletMap>();
  const [loading, setLoading] = useState(true);
  useEffect(() => {
    if (!element.current) return;
    const { map, destroy } = createMap(element.current, study, setLoading);
    setMap(map);
    return destroy;
  }, [study.id, study.version]);

  return (
    <section class="map-view" aria-label="Map" data-has-plan={planned.value.length > 0}>
      <div
        ref={element}
        role="application"
        aria-label="Streets by stress. Arrow keys move the map; plus and minus zoom."
        aria-busy={loading}
      />
      <div class="map-tools floating">
        <IconButton icon={Plus} label="Zoom in" onClick={() => map?.zoomIn()} />
        <IconButton icon={Minus} label="Zoom out" onClick={() => map?.zoomOut()} />
        <IconButton
          icon={Maximize}
          label="Show the whole study"
          onClick={() => lookAtStudy(study)}
        />
      </div>
      {loading && (
        <p class="map-loading floating row hint">
          <span class="spinner" /> Drawing streets…
        </p>
      )}
      {selected.value && <ProjectCard study={study} project={selected.value} />}
      <Legend study={study} />
      {baseMapUrl.value && showBaseMap.value && (
        <p class="map-credit">{config.data.value?.tile_attribution}</p>
      )}
    </section>
  );
}
