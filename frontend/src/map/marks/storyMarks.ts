/** Marks that explain: routes, barriers, areas, and what is being drawn. */
import { computed } from "@preact/signals";
import { blockers, showsBlockers } from "../../state/analysis/blockers";
import { destination, origin, pointedAt, reach, ride, street } from "../../state/analysis/explain";
import { findPlace, places } from "../../state/study/destinations";
import { areas, hoveredArea } from "../../state/analysis/fairness";
import { zones } from "../../state/layers";
import { activeTool, corridor, match, waypoints } from "../../state/drafts/proposal";
import { chosenProposal, hoveredProposal } from "../../state/analysis/rankings";
import { hovered, selected } from "../../state/store";
import { describeColumn } from "../../words";
import { shapesOf, type Mark } from "./marks";
import { COLOURS, PENS } from "../palette";
import { readLines, toPlace, type Lines } from "../shapes";

type Geometry = object | null | undefined;

const shape = (...geometries: Geometry[]) =>
  geometries.map(readLines).filter((lines) => lines.length);

export const reachMarks = computed((): Mark[] => {
  const { both, planned, today } = reach.data.value?.streets ?? {};
  const pen = { width: 0.9, bare: true, className: "reached" };
  return [
    { ...pen, colour: "#4b5666", shapes: shape(both) },
    { ...pen, colour: "#01665e", shapes: shape(planned) },
    { ...pen, colour: "#8c510a", shapes: shape(today) },
  ];
});

const PLACE_COLOURS = ["#6b21a8", "#e8489c", "#1b6e2a", "#17212f", "#8a5a00"];

/** A colour for each kind that is counted. With a zone chosen, those out of its reach are small. */
export const placeMarks = computed((): Mark[] => {
  const features = places.data.value?.features ?? [];
  const listed = reach.data.value?.places.filter(({ planned }) => planned !== null);
  const reached = listed && new Set(listed.map((place) => place.destination));
  return [...new Set(features.map(({ properties }) => properties.kind))].flatMap((kind, index) => {
    const pen = { colour: PLACE_COLOURS[index % PLACE_COLOURS.length] ?? "", spot: true };
    const pick = (isReached: boolean) =>
      features
        .filter(({ properties: one }) => one.kind === kind)
        .filter(({ properties: one }) => (reached?.has(one.destination) ?? true) === isReached)
        .flatMap(({ geometry }) => shape(geometry));
    const [label, width] = [describeColumn(kind), features.length > 300 && !reached ? 5 : 8];
    return [
      {
        ...pen,
        width,
        label: label + (reached ? " in reach" : ""),
        className: "place",
        shapes: pick(true),
      },
      { ...pen, width: 5, label: `${label} out of reach`, shapes: pick(false) },
    ];
  });
});

export const rideMarks = computed((): Mark[] => {
  const { today, planned, direct, barriers = [] } = ride.data.value ?? {};
  const isNew = planned && planned.minutes !== today?.minutes;
  const shapeBarriers = (kind: string) =>
    shape(...barriers.filter((barrier) => barrier.kind === kind).map(({ geometry }) => geometry));
  const ends = [origin.value, destination.value].flatMap((id) => {
    const zone = id && zones.data.value?.get(id);
    return zone ? [[[zone.centre]]] : shape(findPlace(id)?.geometry);
  });
  const wished = planned?.in_time ? undefined : direct;
  return [
    { ...PENS.later, label: "Route over the barriers", shapes: shape(wished?.geometry) },
    {
      ...PENS.earlier,
      width: 3,
      label: "Route today",
      className: "ride",
      shapes: shape(today?.geometry),
    },
    {
      ...PENS.path,
      label: "Route with the plan",
      className: "ride",
      shapes: shape(isNew ? planned.geometry : null),
    },
    {
      ...PENS.barrier,
      label: "Stressful street",
      className: "barrier",
      shapes: shapeBarriers("street"),
    },
    {
      ...PENS.barrier,
      dot: true,
      width: 3,
      label: "Crossing with no signal",
      className: "barrier",
      shapes: shapeBarriers("crossing"),
    },
    { colour: COLOURS.ink, width: 4, dot: true, shapes: ends },
  ];
});

export const blockerMarks = computed((): Mark[] => {
  const fixes = (showsBlockers.value && blockers.data.value?.fixes) || [];
  const pen = { ...PENS.blocker, className: "blocker" };
  const crossings = fixes.flatMap(({ points }) => points.map((point) => [[toPlace(point)]]));
  return [
    { ...pen, label: "Gap that blocks it", shapes: shape(...fixes.map((fix) => fix.geometry)) },
    { ...pen, dot: true, width: 4, label: "Crossing that blocks it", shapes: crossings },
  ];
});

export const sketchMarks = computed((): Mark[] => {
  const traced = corridor.held.value;
  const clicks = (corridor.data.value?.waypoints ?? waypoints.value).map(toPlace);
  const straight = activeTool.value === "path" && clicks.length > 1 ? [[clicks]] : [];
  const lines = match.value?.lines ?? [];
  return [
    {
      ...PENS.sketch,
      label: "Being drawn",
      className: "sketch",
      shapes: [...shape(traced?.geometry), ...straight],
    },
    { ...PENS.signal, colour: PENS.sketch.colour, className: "waypoint", shapes: [[clicks]] },
    {
      ...PENS.path,
      label: "Matched to streets",
      className: "matched",
      shapes: shape(...lines.map((line) => line.matched)),
    },
    {
      ...PENS.barrier,
      label: "Not matched",
      className: "unmatched",
      shapes: shape(...lines.map((line) => line.unmatched)),
    },
    {
      ...PENS.sketch,
      width: 1.5,
      bare: true,
      label: "Your lines",
      shapes: shape(...lines.map((line) => line.geometry)),
    },
  ];
});

export const areaMarks = computed((): Mark[] => {
  const outlines = shape(...(areas.data.value?.features ?? []).map(({ geometry }) => geometry));
  const pen = { colour: COLOURS.label, width: 1.2, bare: true };
  return [{ ...pen, label: "Area boundary", className: "area", shapes: outlines }];
});

/** A line of one place is not drawn, but one that goes nowhere is, as a dot. */
const thicken = (line: Lines[number]) => (line.length === 1 ? [...line, ...line] : line);

export const highlightMarks = computed((): Mark[] => {
  const glow = { colour: COLOURS.highlight, width: 16, bare: true, className: "highlighted" };
  const pointed = [...new Set([selected.value, hovered.value])].flatMap((one) => one ?? []);
  const others = [pointedAt.value, chosenProposal.value?.lines, hoveredProposal.value?.lines];
  const area = areas.data.value?.features.find((one) => one.properties.area === hoveredArea.value);
  return [
    { ...glow, shapes: shapesOf(pointed) },
    { ...glow, shapes: others.flatMap((lines) => (lines ? [lines.map(thicken)] : [])) },
    { ...glow, shapes: selected.value ? [] : shape(street.data.value?.geometry) },
    { ...glow, width: 7, shapes: shape(area?.geometry) },
  ];
});
