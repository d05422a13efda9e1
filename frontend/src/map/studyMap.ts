/** Puts a study's map together. Each layer is a module that follows the state by itself. */
import type { Map as LeafletMap } from "leaflet";
import { tileUrl, type Study } from "../api/client";
import { addCamera, findBounds } from "./camera";
import { addStreetNames } from "./names";
import { addHighlights, addNewSignals, addPlan, addRules } from "./plan";
import { addPointer } from "./pointer";
import { StreetLayer } from "./streets";

/** Returns the functions that take the layers away again. */
export function addStudy(map: LeafletMap, study: Study, onLoading: (loading: boolean) => void) {
  const stopCamera = addCamera(map, study);
  const streets = new StreetLayer((...at) => tileUrl(study, ...at), findBounds(study).pad(0.05))
    .on("loading", () => onLoading(true))
    .on("load", () => onLoading(false))
    .addTo(map);
  return [
    stopCamera,
    addStreetNames(map, streets),
    addPlan(map),
    addNewSignals(map),
    addRules(map),
    addHighlights(map),
    addPointer(map, study),
  ];
}
