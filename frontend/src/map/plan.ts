/** Projects drawn over the streets: the plan, its new signals, rules and highlights. */
import { circleMarker, polyline } from "leaflet";
import type { Layer, Map as LeafletMap, PolylineOptions } from "leaflet";
import { rules } from "../state/draft";
import type { Project } from "../state/projects";
import { hovered, newSignals, planned, projects, selected } from "../state/store";
import { keepDrawn } from "./createMap";
import { COLOURS } from "./palette";

/** All casings go under all lines, so that projects which meet read as one corridor. */
function drawCased(shown: Project[], casing: PolylineOptions, line: PolylineOptions): Layer[] {
  return [{ pane: line.pane, ...casing }, line].flatMap((style) =>
    shown.map(({ lines }) => polyline(lines, { interactive: false, ...style })),
  );
}

const CASING = { color: COLOURS.casing, weight: 8 };
const PLAN = { color: COLOURS.plan, weight: 4.5, pane: "plan" };

export function addPlan(map: LeafletMap): () => void {
  return keepDrawn(map, () => drawCased(planned.value, CASING, { ...PLAN, className: "planned" }));
}

export function addNewSignals(map: LeafletMap): () => void {
  return keepDrawn(map, () =>
    (newSignals.data.value?.features ?? []).map(({ geometry }) => {
      const [lng, lat] = geometry?.coordinates as [number, number];
      return circleMarker([lat, lng], {
        pane: "signals",
        className: "new-signal",
        interactive: false,
        radius: 5,
        color: COLOURS.plan,
        fillColor: COLOURS.casing,
        fillOpacity: 1,
      });
    }),
  );
}

export function addRules(map: LeafletMap): () => void {
  const kept = { color: COLOURS.ink, weight: 3, pane: "rules" };
  const styles = { keep: kept, avoid: { ...kept, dashArray: "0.1 6", weight: 3.5 } };
  return keepDrawn(map, () =>
    [...rules.value].flatMap(([id, rule]) => {
      const project = projects.data.value?.get(id);
      return project ? drawCased([project], { ...CASING, weight: 6 }, styles[rule]) : [];
    }),
  );
}

export function addHighlights(map: LeafletMap): () => void {
  const glow = { color: COLOURS.highlight, weight: 16, pane: "glow", interactive: false };
  return keepDrawn(map, () =>
    [...new Set([selected.value, hovered.value])].flatMap((project) =>
      project ? polyline(project.lines, { ...glow, className: "highlighted" }) : [],
    ),
  );
}
