/** Where the map looks. Its position is kept in the link. */
import { computed, effect, signal } from "@preact/signals";
import { latLngBounds, type LatLngBounds, type Map as LeafletMap } from "leaflet";
import type { Study } from "../api/client";
import type { Project } from "../state/projects";
import { readMapPosition, route, writeMapPosition } from "../state/route";
import { isActive, planned, scenario } from "../state/store";

const CLOSEST_ZOOM = 15;

const wanted = signal<{ bounds: LatLngBounds; padding: number }>();

export const findBounds = ({ bounds: [west = 0, south = 0, east = 0, north = 0] }: Study) =>
  latLngBounds([south, west], [north, east]);

export function lookAtStudy(study: Study): void {
  wanted.value = { bounds: findBounds(study), padding: 16 };
}

export function lookAtProjects(shown: Project[]): void {
  const points = shown.flatMap(({ lines }) => lines.flat());
  if (points.length) wanted.value = { bounds: latLngBounds(points), padding: 70 };
}

/** The open scenario, once its plan has stopped changing. */
const settledScenario = computed(() => {
  const open = scenario.data.value;
  return open && !isActive(open.job) && planned.value.length ? open.id : undefined;
});

export function addCamera(map: LeafletMap, study: Study): () => void {
  const followLink = () => {
    const position = readMapPosition();
    if (position) map.setView(position, position.zoom, { animate: false });
    return position;
  };
  wanted.value = undefined;
  if (!followLink()) map.fitBounds(findBounds(study), { padding: [16, 16] });

  // A link holds a position only once its view has been moved, and is then left where it is.
  map.on("moveend", () => {
    if (route.peek().study !== study.id) return;
    const { lat, lng } = map.getCenter();
    writeMapPosition({ zoom: map.getZoom(), lat, lng });
  });
  addEventListener("hashchange", followLink);
  const stops = [
    effect(() => {
      if (settledScenario.value && !readMapPosition()) lookAtProjects(planned.peek());
    }),
    effect(() => {
      if (!wanted.value) return;
      const { bounds, padding } = wanted.value;
      const maxZoom = Math.max(CLOSEST_ZOOM, map.getBoundsZoom(findBounds(study)));
      map.fitBounds(bounds, { padding: [padding, padding], maxZoom });
    }),
  ];
  return () => {
    removeEventListener("hashchange", followLink);
    for (const stop of stops) stop();
  };
}
