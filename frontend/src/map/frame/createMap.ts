/** An empty map, and the means to keep layers on it. */
import { effect } from "@preact/signals";
import { control, layerGroup, Map as LeafletMap, type Layer } from "leaflet";

/** From the bottom up. */
const PANES = ["zones", "glow", "streets", "shade", "rules", "plan", "routes", "names", "signals"];

export const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;

export function createMap(element: HTMLElement): LeafletMap {
  const map = new LeafletMap(element, {
    zoomControl: false,
    attributionControl: false,
    zoomSnap: 0.25,
    minZoom: 3,
    maxZoom: 18,
    trackResize: false,
    zoomAnimation: !isStill,
    fadeAnimation: !isStill,
    inertia: !isStill,
  });
  PANES.forEach((name, order) => (map.createPane(name).style.zIndex = String(300 + order)));
  control.scale({ imperial: false }).addTo(map);
  const resizing = new ResizeObserver(() => {
    if (!map.getSize().equals([element.clientWidth, element.clientHeight])) map.invalidateSize();
  });
  resizing.observe(element);
  return map.on("unload", () => resizing.disconnect());
}

/** Keep the layers that `draw` returns on the map, drawing again when its signals change. */
export function keepDrawn(map: LeafletMap, draw: () => Layer[]): () => void {
  return effect(() => {
    const group = layerGroup(draw()).addTo(map);
    return () => void group.remove();
  });
}
