/** The residents' map: plain streets, the plan, and what the chosen street reaches. */
import { computed, effect } from "@preact/signals";
import { latLng, latLngBounds, type Map as LeafletMap } from "leaflet";
import { tileUrl, type Study } from "../../api/client";
import { findBounds } from "../../map/camera";
import { isStill, keepDrawn } from "../../map/frame/createMap";
import { drawMarks, type Mark } from "../../map/marks/marks";
import { addStreetNames } from "../../map/streets/names";
import { BACKDROP, COLOURS } from "../../map/palette";
import { planMarks } from "../../map/marks/planMarks";
import { readLines, type Lines } from "../../map/shapes";
import { StreetLayer } from "../../map/streets/streets";
import { computeSteady } from "../../state/resource";
import { calmLimit } from "../../state/store";
import { chooseHome, home, homeReach, showsPlan, wanted } from "./state";

const CLOSEST_ZOOM = 15.5;
const TOOLS_PIXELS = 58;

const shape = (...geometries: (object | null | undefined)[]) =>
  geometries.map(readLines).filter((lines) => lines.length);

const reachMarks = computed((): Mark[] => {
  const { both, planned, today } = homeReach.data.value?.streets ?? {};
  // Half a city's streets in thick lines would be one blot.
  const km = homeReach.data.value?.counts.at(-1)?.planned ?? 0;
  const pen = { width: km > 40 ? 1.2 : 2.5, bare: true };
  const now = { ...pen, colour: "#1f7a70", label: "Reach today", className: "reached" };
  if (!showsPlan.value) return [{ ...now, shapes: shape(both, today) }];
  return [
    { ...now, shapes: shape(both) },
    {
      ...pen,
      colour: "#e07b00",
      label: "Added",
      className: "gained",
      shapes: shape(planned),
    },
    { ...pen, colour: "#882255", dashes: "3 5", label: "Lost", shapes: shape(today) },
  ];
});

const WORKS: Record<string, string> = { planned: "New route", "new-signal": "New crossing" };

/** A crossing that is part of a route needs no mark of its own here. */
const works = computed(() =>
  planMarks.value
    .filter(({ className }) => showsPlan.value && className !== "included" && className !== "lost")
    .map((mark) => ({ ...mark, label: WORKS[mark.className ?? ""] ?? mark.label }))
    .map((mark) => ({ ...mark, width: Math.min(mark.width, 3.5), radius: 4.5 })),
);

const pins = computed((): Mark[] => {
  const at = homeReach.data.value ?? home.value;
  const place = (home.value && wanted.value) ?? [];
  const spot = ({ lat, lon }: { lat: number; lon: number }) => [[latLng(lat, lon)]];
  return [
    { colour: "#6b21a8", width: 9, spot: true, shapes: place.length ? [place] : [] },
    { colour: COLOURS.ink, width: 4.5, radius: 5.5, dot: true, shapes: at ? [spot(at)] : [] },
  ];
});

const glow = computed((): Mark[] => {
  const lines = wanted.value?.map((line) => (line.length > 1 ? line : [...line, ...line]));
  return [{ colour: COLOURS.highlight, width: 22, bare: true, shapes: lines ? [lines] : [] }];
});

/** The key fits one line, so that the map keeps its size between today and the plan. */
export const keys = computed(() =>
  [...reachMarks.value, ...works.value.filter(({ dot }) => !(dot && home.value))].filter(
    ({ label, shapes }) => label && shapes.length,
  ),
);

/** The corners of what the page is about. Undefined while that is being worked out. */
const sight = computeSteady(() => {
  const found = homeReach.data.value;
  let lines: Lines = planMarks.value.flatMap(({ shapes }) => shapes.flat());
  if (found)
    lines = [[latLng(found.lat, found.lon)], ...shape(...Object.values(found.streets)).flat()];
  else if (home.value) lines = [];
  const points = (wanted.value ?? lines).flat();
  if (!points.length) return;
  const bounds = latLngBounds(points);
  return [bounds.getSouthWest(), bounds.getNorthEast()];
});

export function addResidentsMap(map: LeafletMap, study: Study, onLoading: (is: boolean) => void) {
  map.fitBounds(findBounds(study));
  const streets = new StreetLayer((...at) => tileUrl(study, ...at), findBounds(study).pad(0.05));
  streets.on("loading load", ({ type }) => onLoading(type === "loading")).addTo(map);
  map.on("click", ({ latlng }) => chooseHome(latlng.wrap()));
  map.on("keydown", ({ originalEvent: { key } }) => {
    if (key === "Enter") chooseHome(map.getCenter().wrap());
  });
  return [
    effect(() => {
      const limit = calmLimit.value;
      streets.restyle(({ lts }) =>
        lts > limit ? BACKDROP.stressful : lts ? BACKDROP.calm : undefined,
      );
    }),
    effect(() => {
      if (!sight.value) return;
      map.invalidateSize();
      map.fitBounds(latLngBounds(sight.value), {
        ...(isStill && { animate: false }),
        paddingTopLeft: [TOOLS_PIXELS, home.peek() ? TOOLS_PIXELS : 20],
        paddingBottomRight: [14, 26],
        maxZoom: CLOSEST_ZOOM,
      });
    }),
    addStreetNames(map, streets),
    keepDrawn(map, () => drawMarks(glow.value, "glow")),
    keepDrawn(map, () => drawMarks(reachMarks.value, "shade")),
    keepDrawn(map, () => drawMarks(works.value, "plan")),
    keepDrawn(map, () => drawMarks(pins.value, "routes")),
  ];
}
