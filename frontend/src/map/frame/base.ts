/** The optional background map. `MapCredit` says whose it is. */
import { computed, effect, signal } from "@preact/signals";
import { tileLayer, type Map as LeafletMap } from "leaflet";
import { showBaseMap } from "../../state/layers";
import { config, study } from "../../state/store";

/** Empty when there is none. A made-up town has no real place to show behind it. */
export const baseMapUrl = computed(() =>
  study.data.value?.made_up ? "" : (config.data.value?.tile_url ?? ""),
);

/** True while tiles are being refused and none has arrived. */
export const baseMapFails = signal(false);

export function addBaseMap(map: LeafletMap): () => void {
  return effect(() => {
    if (!baseMapUrl.value || !showBaseMap.value) return;
    let hasLoaded = false;
    baseMapFails.value = false;
    const layer = tileLayer(baseMapUrl.value, {
      className: "base-map",
      // OpenStreetMap's tile policy asks for a Referer.
      referrerPolicy: "origin",
    })
      .on("tileload", () => {
        hasLoaded = true;
        baseMapFails.value = false;
      })
      .on("tileerror", () => (baseMapFails.value = !hasLoaded))
      .addTo(map);
    return () => void layer.remove();
  });
}
