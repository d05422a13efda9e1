/** Puts a study's map together. Each layer follows the state by itself. */
import { computed, effect } from "@preact/signals";
import type { Map as LeafletMap } from "leaflet";
import { tileUrl, type Study } from "../api/client";
import { islandsUrl } from "../api/questions";
import { showsFlows } from "../state/analysis/flows";
import { islandsOf, layer } from "../state/layers";
import { calmLimit, study as open } from "../state/store";
import { addCamera, findBounds } from "./camera";
import { addCheckNumbers, checkMarks } from "./marks/checkMarks";
import { collisionMarks, hotSpotMarks } from "./marks/collisionMarks";
import { addJunctions, cornerMarks, correctionMarks } from "./marks/corrections";
import { keepDrawn } from "./frame/createMap";
import { addFlows, marksOverStreets } from "./streets/flows";
import { drawMarks } from "./marks/marks";
import { addStreetNames } from "./streets/names";
import {
  BACKDROP,
  FLOWS,
  GRADIENTS,
  ISLANDS,
  listStress,
  NO_HEIGHTS,
  SMALL_ISLANDS,
} from "./palette";
import { ruleMarks } from "./marks/planMarks";
import { addPointer } from "./pointer";
import { drawZones, shading } from "./zones/shading";
import {
  areaMarks,
  blockerMarks,
  highlightMarks,
  placeMarks,
  reachMarks,
  rideMarks,
  sketchMarks,
} from "./marks/storyMarks";
import { StreetLayer, type StreetStyle } from "./streets/streets";

export const MARKS = [
  { marks: marksOverStreets, pane: "plan" },
  { marks: collisionMarks, pane: "routes" },
  { marks: hotSpotMarks, pane: "glow" },
  { marks: ruleMarks, pane: "rules" },
  { marks: rideMarks, pane: "routes" },
  { marks: blockerMarks, pane: "routes" },
  { marks: checkMarks, pane: "glow" },
  { marks: placeMarks, pane: "routes" },
  { marks: sketchMarks, pane: "routes" },
  { marks: cornerMarks, pane: "routes" },
  { marks: correctionMarks, pane: "glow" },
  { marks: reachMarks, pane: "shade" },
  { marks: areaMarks, pane: "shade" },
  { marks: highlightMarks, pane: "glow" },
];

/** Stress gives up its colours to whatever else needs them. */
export const showsStress = computed(() => layer.value === "stress" && !shading.value);
export const showsHills = computed(() => layer.value === "hills" && !shading.value);

const byGradient: StreetStyle = ({ lts, gradient = -1 }) =>
  lts ? (GRADIENTS.findLast(({ from }) => gradient >= from) ?? NO_HEIGHTS) : undefined;
const byIsland: StreetStyle = ({ island = 0 }) => ISLANDS[island - 1] ?? SMALL_ISLANDS;
const streetStyle = computed((): StreetStyle => {
  const limit = calmLimit.value;
  if (showsHills.value) return byGradient;
  if (showsFlows.value) return ({ lts }) => (lts ? FLOWS.streets : undefined);
  if (showsStress.value) return ({ lts }) => listStress(limit)[lts - 1];
  return ({ lts }) => (lts > limit ? BACKDROP.stressful : lts ? BACKDROP.calm : undefined);
});

/** Returns the functions that take the layers away again. */
export function addStudy(map: LeafletMap, study: Study, onLoading: (loading: boolean) => void) {
  const stopCamera = addCamera(map, study);
  const bounds = findBounds(study).pad(0.05);
  const loading = new Set<StreetLayer>();
  const watch = (tiles: StreetLayer) =>
    tiles.on("loading load remove", ({ type }) => {
      loading[type === "loading" ? "add" : "delete"](tiles);
      onLoading(loading.size > 0);
    });
  const version = computed(() => open.data.value?.tile_version);
  const streets = new StreetLayer((...at) => tileUrl(open.data.peek() ?? study, ...at), bounds);
  watch(streets).addTo(map);
  let drawn = version.peek();
  // A link may open the map where the study has no streets to wait for.
  onLoading(loading.size > 0);
  return [
    stopCamera,
    effect(() => {
      if (version.value && version.value !== drawn) streets.refetch();
      drawn = version.value;
    }),
    effect(() => streets.restyle(streetStyle.value)),
    keepDrawn(map, () => {
      const of = islandsOf.value;
      if (!of || !version.value) return [];
      return [watch(new StreetLayer((...at) => islandsUrl(study, of, at), bounds, byIsland))];
    }),
    addStreetNames(map, streets),
    keepDrawn(map, drawZones),
    ...addFlows(map),
    ...MARKS.map(({ marks, pane }) => keepDrawn(map, () => drawMarks(marks.value, pane))),
    ...addJunctions(map),
    addCheckNumbers(map),
    addPointer(map, study, streets),
  ];
}
