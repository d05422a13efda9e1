/** Junctions, once the map is close enough, and the study's corrections. */
import { computed, effect } from "@preact/signals";
import { circleMarker, type LatLng, type Map as LeafletMap } from "leaflet";
import type { Correction } from "../../api/corrections";
import * as state from "../../state/study/corrections";
import { layer } from "../../state/layers";
import { keepDrawn } from "../frame/createMap";
import type { Mark } from "./marks";
import { COLOURS, JUNCTIONS, PENS } from "../palette";
import { readLines, toPlace } from "../shapes";

const JUNCTIONS_FROM_ZOOM = 15.5;

export const shownJunctions = computed(() =>
  state.closeView.value ? (state.junctions.held.value ?? []) : [],
);

export function addJunctions(map: LeafletMap): (() => void)[] {
  const follow = () => {
    const isClose = layer.value === "stress" && map.getZoom() >= JUNCTIONS_FROM_ZOOM;
    const box = map.getBounds().pad(0.15);
    const [west, east] = [Math.max(box.getWest(), -180), Math.min(box.getEast(), 180)];
    state.closeView.value =
      isClose && west < east
        ? { west, east, south: box.getSouth(), north: box.getNorth() }
        : undefined;
  };
  map.on("moveend", follow);
  const draw = () =>
    shownJunctions.value.flatMap(({ point, state: kind }) => {
      const pen = JUNCTIONS.find(({ states }) => states.includes(kind));
      if (!pen) return [];
      return circleMarker(toPlace(point), {
        pane: "shade",
        interactive: false,
        className: "junction",
        radius: pen.radius,
        color: pen.edge,
        weight: 1.5,
        fillColor: pen.fill,
        fillOpacity: 1,
      });
    });
  return [effect(follow), keepDrawn(map, draw), () => (state.closeView.value = undefined)];
}

/** The nearest junction within some pixels of a place, whether or not it has a mark. */
export function findJunction(map: LeafletMap, place: LatLng, pixels: number) {
  const at = map.latLngToContainerPoint(place);
  return shownJunctions.value
    .map((one) => ({ ...one, away: map.latLngToContainerPoint(toPlace(one.point)).distanceTo(at) }))
    .filter(({ away }) => away <= pixels)
    .sort((a, b) => a.away - b.away)[0];
}

const isPoint = ({ geometry }: Correction) => geometry.type === "Point";
const shape = (some: Correction[]) => some.map(({ geometry }) => readLines(geometry));
const listed = computed(() => state.corrections.data.value?.corrections ?? []);

/** These lie under the streets, whose corrected colours must still show. */
export const correctionMarks = computed((): Mark[] => {
  const kinds = [
    { ...PENS.corrected, label: "Corrected or built", some: listed.value.filter((c) => c.matched) },
    { ...PENS.lost, label: "Matches nothing", some: listed.value.filter((c) => !c.matched) },
  ];
  const pointed = listed.value.filter(({ key }) => key === state.hoveredCorrection.value);
  const junction = state.junctionFacts.data.value;
  const glow = { colour: COLOURS.highlight, width: 26, bare: true, className: "highlighted" };
  // A line that ends where it starts is drawn as a disc.
  const widen = (some: Correction[]) =>
    shape(some).map((lines) => lines.map((line) => (line[1] ? line : [...line, ...line])));
  const isArea = ({ geometry }: Correction) => String(geometry.type).endsWith("Polygon");
  return [
    ...kinds.flatMap(({ some, label, ...pen }) => {
      const mark = { ...pen, bare: true, className: "corrected" };
      return [
        { ...mark, label, shapes: widen(some.filter((c) => !isPoint(c) && !isArea(c))) },
        { ...mark, width: 22, dashes: undefined, shapes: widen(some.filter(isPoint)) },
        { ...mark, width: 4, shapes: shape(some.filter(isArea)) },
      ];
    }),
    { ...glow, width: 20, shapes: widen(pointed) },
    { ...glow, shapes: junction ? [[[toPlace(junction.point), toPlace(junction.point)]]] : [] },
  ];
});

export const cornerMarks = computed((): Mark[] => {
  const places = state.corners.value?.map(toPlace) ?? [];
  const ring = places.length > 1 ? [[[...places, ...places.slice(0, 1)]]] : [];
  return [
    { ...PENS.sketch, width: 3, label: "Area to correct", shapes: ring },
    { ...PENS.signal, colour: PENS.sketch.colour, className: "corner", shapes: [[places]] },
  ];
});
