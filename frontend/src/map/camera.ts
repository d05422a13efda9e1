/** Where the map looks. Its position is kept in the link. */
import { computed, effect, signal, untracked } from "@preact/signals";
import { latLngBounds, point } from "leaflet";
import type { LatLng, LatLngBounds, Map as LeafletMap, Point } from "leaflet";
import type { Study } from "../api/client";
import { compared, comparison } from "../state/analysis/compare";
import { curve } from "../state/analysis/curves";
import { origin } from "../state/analysis/explain";
import { ranking } from "../state/analysis/rankings";
import { readMapPosition, route, tab, view, writeMapPosition } from "../state/route";
import { newSignals, settled } from "../state/shown";
import { projects, scenario, selected } from "../state/store";
import { isStill } from "./frame/createMap";
import { planMarks } from "./marks/planMarks";
import type { Lines } from "./shapes";

const CLOSEST_ZOOM = 15;
const BLOCK_ZOOM = 16.5;
const NEIGHBOURHOOD_METRES = 3000;
// A card or the legend covers this much of the right of a wide map.
const SIDE_PIXELS = 300;

interface Sight {
  bounds: LatLngBounds;
  /** What must not be hidden. */
  points: Lines[number];
  close?: boolean;
}

const wanted = signal<Sight>();

export const findBounds = ({ bounds: [west = 0, south = 0, east = 0, north = 0] }: Study) =>
  latLngBounds([south, west], [north, east]);

export function lookAtStudy(study: Study): void {
  wanted.value = { bounds: findBounds(study), points: [] };
}

/** `around` leaves room for the neighbourhood, and `close` goes in far enough to see junctions. */
export function lookAt(shapes: Lines[], { around = false, close = false } = {}): void {
  const points = shapes.flat(2);
  if (!points.length) return;
  const bounds = latLngBounds(points);
  if (around) bounds.extend(bounds.getCenter().toBounds(NEIGHBOURHOOD_METRES));
  wanted.value = { bounds, points, close };
}

const hasRoomForCard = (map: LeafletMap) => map.getSize().x > 1.75 * SIDE_PIXELS;

/** Keep a place from being hidden by the card that is about to open. */
export function makeRoomForCard(map: LeafletMap, place: LatLng): void {
  if (!hasRoomForCard(map)) return;
  map.panInside(place, { paddingBottomRight: [SIDE_PIXELS + 60, 0], animate: !isStill });
}

/** The pixels to leave at the right and below, so that no card or legend hides the points. */
function findCover(map: LeafletMap, { bounds, points }: Sight, margin: number, hasCard: boolean) {
  if (!points.length || !hasRoomForCard(map)) return point(0, 0);
  const beside = point(SIDE_PIXELS, 0);
  if (hasCard) return beside;
  const height = map.getContainer().parentElement?.querySelector(".legend")?.clientHeight ?? 0;
  const findZoom = (cover: Point) =>
    map.getBoundsZoom(bounds, false, cover.add([2 * margin, 2 * margin]));
  const zoom = findZoom(point(0, 0));
  const corner = map
    .project(bounds.getCenter(), zoom)
    .add(map.getSize().divideBy(2))
    .subtract([SIDE_PIXELS + margin, height + margin]);
  const isHidden = ({ x, y }: Point) => x > corner.x && y > corner.y;
  if (!points.some((place) => isHidden(map.project(place, zoom)))) return point(0, 0);
  const above = point(0, height);
  return findZoom(above) > findZoom(beside) ? above : beside;
}

export const lookAtPlan = () => lookAt(planMarks.value.flatMap(({ shapes }) => shapes));

/** Names whatever the view is about, once that has stopped changing. */
const subject = computed(() => {
  if (!settled.value || !projects.data.value || newSignals.busy.value) return;
  if (ranking.data.value?.result) return ranking.data.value.id;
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
      const { bounds, points, close } = wanted.value;
      map.invalidateSize();
      const margin = points.length ? 40 : 16;
      const hasCard = Boolean(selected.peek() ?? origin.peek());
      const maxZoom = Math.max(
        close ? BLOCK_ZOOM : CLOSEST_ZOOM,
        map.getBoundsZoom(findBounds(study)),
      );
      map.fitBounds(bounds, {
        ...(isStill && { animate: false }),
        paddingTopLeft: [margin, margin],
        paddingBottomRight: findCover(map, wanted.value, margin, hasCard).add([margin, margin]),
        maxZoom,
      });
    }),
  ];
  return () => {
    removeEventListener("hashchange", followNewLink);
    for (const stop of stops) stop();
  };
}
