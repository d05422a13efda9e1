/** Where the map looks. Its position is kept in the link. */
import { computed, effect, signal, untracked } from "@preact/signals";
import { latLngBounds, type LatLng, type LatLngBounds, type Map as LeafletMap } from "leaflet";
import type { Study } from "../api/client";
import { compared, comparison } from "../state/compare";
import { curve } from "../state/curves";
import { origin } from "../state/explain";
import { readMapPosition, route, tab, view, writeMapPosition } from "../state/route";
import { newSignals, settled } from "../state/shown";
import { projects, scenario, selected } from "../state/store";
import { isStill } from "./createMap";
import { planMarks } from "./planMarks";
import type { Lines } from "./shapes";

const CLOSEST_ZOOM = 15;
const NEIGHBOURHOOD_METRES = 3000;
// A card covers this much of the right of a wide map; the legend alone, only a corner.
const SIDE_PIXELS = 300;

const wanted = signal<{ bounds: LatLngBounds; padding: number }>();

export const findBounds = ({ bounds: [west = 0, south = 0, east = 0, north = 0] }: Study) =>
  latLngBounds([south, west], [north, east]);

export function lookAtStudy(study: Study): void {
  wanted.value = { bounds: findBounds(study), padding: 0 };
}

/** `around` leaves room for the neighbourhood. */
export function lookAt(shapes: Lines[], { around = false } = {}): void {
  const points = shapes.flat(2);
  if (!points.length) return;
  const bounds = latLngBounds(points);
  if (around) bounds.extend(bounds.getCenter().toBounds(NEIGHBOURHOOD_METRES));
  wanted.value = { bounds, padding: 24 };
}

const hasRoomForCard = (map: LeafletMap) => map.getSize().x > 1.75 * SIDE_PIXELS;

/** Keep a place from being hidden by the card that is about to open. */
export function makeRoomForCard(map: LeafletMap, place: LatLng): void {
  if (!hasRoomForCard(map)) return;
  map.panInside(place, { paddingBottomRight: [SIDE_PIXELS + 60, 0], animate: !isStill });
}

export const lookAtPlan = () => lookAt(planMarks.value.flatMap(({ shapes }) => shapes));

/** Names whatever the view is about, once that has stopped changing. */
const subject = computed(() => {
  if (!settled.value || !projects.data.value || newSignals.busy.value) return;
  if (comparison.data.value) return compared.value.map(({ id }) => id).join();
  const open = scenario.data.value;
  return tab.value === "no-regret" && open?.no_regret ? "shares" : (open ?? curve.data.value)?.id;
});

export function addCamera(map: LeafletMap, study: Study): () => void {
  const followLink = () => {
    const position = readMapPosition();
    if (position) map.setView(position, position.zoom, { animate: false });
    return position;
  };
  wanted.value = undefined;
  // The view that came with a position, or that the user has moved, is first shown where it is.
  let placed = followLink() && route.peek();
  if (!placed) map.fitBounds(findBounds(study), { padding: [16, 16] });
  const followNewLink = () => (placed = followLink() && route.peek());
  map.on("dragstart", () => (placed = subject.peek() ? undefined : route.peek()));
  map.on("moveend", () => {
    if (route.peek().study !== study.id) return;
    const { lat, lng } = map.getCenter();
    writeMapPosition({ zoom: map.getZoom(), lat, lng });
  });
  addEventListener("hashchange", followNewLink);
  // A subject that blinks while more of it is fetched does not move the map again.
  let lastSubject: string | undefined;
  const stops = [
    view.subscribe(() => (lastSubject = undefined)),
    effect(() => {
      if (!subject.value || subject.value === lastSubject) return;
      lastSubject = subject.value;
      if (placed !== route.peek()) untracked(lookAtPlan);
      placed = undefined;
    }),
    effect(() => {
      if (!wanted.value) return;
      const { bounds, padding } = wanted.value;
      map.invalidateSize();

      const hasCard = selected.peek() ?? origin.peek();
      const side = hasRoomForCard(map) && padding ? SIDE_PIXELS * (hasCard ? 1 : 0.3) : 0;
      map.fitBounds(bounds, {
        ...(isStill && { animate: false }),
        paddingTopLeft: [padding + 16, padding + 16],
        paddingBottomRight: [padding + side + 16, padding + 16],
        maxZoom: Math.max(CLOSEST_ZOOM, map.getBoundsZoom(findBounds(study))),
      });
    }),
  ];
  return () => {
    removeEventListener("hashchange", followNewLink);
    for (const stop of stops) stop();
  };
}
