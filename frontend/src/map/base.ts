/** The optional background map. Its credit is shown by the legend, as text. */
import { computed, effect } from "@preact/signals";
import { tileLayer, type Map as LeafletMap } from "leaflet";
import { showBaseMap } from "../state/layers";
import { config, study } from "../state/store";

/** Empty when there is none. A made-up town has no real place to show behind it. */
export const baseMapUrl = computed(() =>
  study.data.value?.made_up ? "" : (config.data.value?.tile_url ?? ""),
);

export function addBaseMap(map: LeafletMap): () => void {
  return effect(() => {
    if (!baseMapUrl.value || !showBaseMap.value) return;
    const layer = tileLayer(baseMapUrl.value, {
      className: "base-map",
      // OpenStreetMap's tile policy asks for a Referer.
      referrerPolicy: "origin",
    }).addTo(map);
    return () => void layer.remove();
  });
}
