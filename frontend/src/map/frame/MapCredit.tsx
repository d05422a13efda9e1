import { Fragment } from "preact";
import { baseMapFails, baseMapUrl } from "./base";
import { showBaseMap } from "../../state/layers";
import { config } from "../../state/store";

/** Whose base map and whose streets. Leaflet's own control would read these texts as HTML. */
export function MapCredit({ credits }: { credits: string[] }) {
  const hasBase = Boolean(baseMapUrl.value) && showBaseMap.value;
  const base = (hasBase && config.data.value?.tile_attribution) || "";
  const isCovered = credits.some((credit) => credit.startsWith(base));
  const text = [isCovered ? "" : base, ...credits].filter(Boolean).join(" · ");
  const fails = hasBase && baseMapFails.value;
  if (!text && !fails) return null;
  return (
    <p class="map-credit clip" title={text}>
      {fails && <strong>The base map could not be loaded. </strong>}
      {text.split("OpenStreetMap").map((part, index) => (
        <Fragment key={index}>
          {/* Its attribution rules ask for this link. */}
          {index > 0 && (
            <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">
              OpenStreetMap
            </a>
          )}
          {part}
        </Fragment>
      ))}
    </p>
  );
}
