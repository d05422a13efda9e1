/** Where the map looks. Its position is kept in the link. */
import { computed, effect, signal, untracked } from "@preact/signals";
import { latLngBounds, type LatLngBounds, type Map as LeafletMap } from "leaflet";
import type { Study } from "../api/client";
import { compared, comparison } from "../state/compare";
import { curve } from "../state/curves";
import { readMapPosition, route, tab, writeMapPosition } from "../state/route";
import { settled } from "../state/shown";
import { projects, scenario } from "../state/store";
import { planMarks } from "./planMarks";
import type { Lines } from "./shapes";

const CLOSEST_ZOOM = 15;
const NEIGHBOURHOOD_METRES = 3000;
// Cards and the legend cover this much of the right of a wide map.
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
  wanted.value = { bounds, padding: 40 };
}

export const lookAtPlan = () => lookAt(planMarks.value.flatMap(({ shapes }) => shapes));

/** Names whatever the view is about, once that has stopped changing. */
const subject = computed(() => {
  if (!settled.value || !projects.data.value) return;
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
  let linked = followLink() && route.peek();
  if (!linked) map.fitBounds(findBounds(study), { padding: [16, 16] });
  const followNewLink = () => (linked = followLink() && route.peek());

  map.on("moveend", () => {
    if (route.peek().study !== study.id) return;
    const { lat, lng } = map.getCenter();
    writeMapPosition({ zoom: map.getZoom(), lat, lng });
  });
  // A view that came with a position, or that the user has moved, is left where it is.
  map.on("dragstart", () => (linked = route.peek()));
  addEventListener("hashchange", followNewLink);
  const stops = [
    effect(() => {
      if (subject.value && linked !== route.peek()) untracked(lookAtPlan);
    }),
    effect(() => {
      if (!wanted.value) return;
      const { bounds, padding } = wanted.value;
      map.invalidateSize();
      const side = padding && map.getSize().x > 2.4 * SIDE_PIXELS ? SIDE_PIXELS - padding : 0;
      map.fitBounds(bounds, {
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
