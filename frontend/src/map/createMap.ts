/** Puts the map together. Each layer is a module that follows the state by itself. */
import { control, Map as LeafletMap } from "leaflet";
import type { Study } from "../api/client";
import { addBaseMap } from "./base";
import { addCamera, findBounds } from "./camera";
import { addStreetNames } from "./names";
import { addHighlights, addNewSignals, addPlan, addRules } from "./plan";
import { addPointer } from "./pointer";
import { StreetLayer } from "./streets";

/** From the bottom up. */
const PANES = ["glow", "streets", "rules", "plan", "names", "signals"];

export function createMap(
  element: HTMLElement,
  study: Study,
  onLoading: (loading: boolean) => void,
): { map: LeafletMap; destroy: () => void } {
  const map = new LeafletMap(element, {
    zoomControl: false,
    attributionControl: false,
    zoomSnap: 0.25,
    minZoom: 3,
    maxZoom: 18,
    trackResize: false,
  });
  PANES.forEach((name, order) => (map.createPane(name).style.zIndex = String(300 + order)));
  const stopCamera = addCamera(map, study);
  const streets = new StreetLayer(study, findBounds(study).pad(0.05))
    .on("loading", () => onLoading(true))
    .on("load", () => onLoading(false))
    .addTo(map);
  control.scale({ imperial: false }).addTo(map);
  const resizing = new ResizeObserver(() => {
    if (!map.getSize().equals([element.clientWidth, element.clientHeight])) map.invalidateSize();
  });
  resizing.observe(element);

  const stops = [
    stopCamera,
    addBaseMap(map),
    addStreetNames(map, streets),
    addPlan(map),
    addNewSignals(map),
    addRules(map),
    addHighlights(map),
    addPointer(map, study),
  ];
  const destroy = () => {
    resizing.disconnect();
    for (const stop of stops) stop();
    map.remove();
  };
  return { map, destroy };
}
