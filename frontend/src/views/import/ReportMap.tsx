import { signal } from "@preact/signals";
import { canvas, circleMarker, geoJSON, type Layer, type Map as LeafletMap } from "leaflet";
import { useMemo, useState } from "preact/hooks";
import { tileUrl, type Study } from "../../api/client";
import { findBounds } from "../../map/camera";
import { keepDrawn } from "../../map/frame/createMap";
import { StreetLayer } from "../../map/streets/streets";
import { MapFrame } from "../../map/frame/MapFrame";
import type { Report } from "./api";

const KINDS = [
  { kind: "far zone", colour: "#17212f", words: "Zones left out" },
  { kind: "far place", colour: "#6b21a8", words: "Destinations left out" },
  { kind: "correction", colour: "#7a3e00", words: "Corrections that match nothing" },
  { kind: "cut off", colour: "#8b2fc9", words: "Streets that join nothing" },
  { kind: "candidate", colour: "#1d44c8", words: "Projects left out" },
  { kind: "overpass", colour: "#7a5c00", words: "Taken as bridges or tunnels" },
  { kind: "no heights", colour: "#0b6fa4", words: "Streets with no heights" },
  { kind: "unmatched", colour: "#c2188b", words: "Unmatched agency data" },
  { kind: "collision", colour: "#d1410c", words: "Collisions on no street" },
  { kind: "other control", colour: "#00707a", words: "Changed signals and stops" },
  { kind: "rated again", colour: "#4a2b0f", words: "Changed ratings" },
];

/** The imported streets by stress, under whatever the report points at. */
export function ReportMap({ study, report }: { study: Study; report: Report }) {
  const [busy, setBusy] = useState(true);
  const [label, setLabel] = useState<string>();
  const hidden = useMemo(() => signal<string[]>([]), []);
  const listFeatures = (kind: string) =>
    report.map.features.filter(({ properties }) => properties.kind === kind);
  const kinds = KINDS.filter(({ kind }) => listFeatures(kind).length);
  const showAll = (map: LeafletMap) => {
    const streets = findBounds(study);
    const marks = geoJSON(report.map as never).getBounds();
    const areNear = marks.isValid() && streets.pad(1).contains(marks);
    map.fitBounds(areNear ? streets.extend(marks) : streets, { padding: [24, 24] });
  };

  const setUp = (map: LeafletMap) => {
    showAll(map);
    new StreetLayer((...at) => tileUrl(study, ...at), findBounds(study).pad(0.05))
      .on("loading", () => setBusy(true))
      .on("load", () => setBusy(false))
      .addTo(map);
    const renderer = canvas({ pane: "plan", tolerance: 4 });
    const draw = ({ kind, colour }: (typeof KINDS)[number]): Layer =>
      geoJSON(listFeatures(kind) as never, {
        style: {
          renderer,
          color: colour,
          weight: kind === "far zone" ? 1 : 2.5,
          fillOpacity: 0.35,
        },
        pointToLayer: (_, place) => circleMarker(place, { renderer, radius: 3.5 }),
        onEachFeature: ({ properties }: { properties: { label: string } }, layer) => {
          layer.on("mouseover click", () => setLabel(properties.label));
          layer.on("mouseout", () => setLabel(undefined));
        },
      });
    const listShown = () => kinds.filter(({ kind }) => !hidden.value.includes(kind));
    return [keepDrawn(map, () => listShown().map(draw))];
  };
  const toggle = (kind: string, isShown: boolean) =>
    (hidden.value = isShown ? hidden.value.filter((k) => k !== kind) : [...hidden.value, kind]);

  return (
    <MapFrame
      label="Imported streets by stress"
      credits={study.credits}
      busy={busy}
      setUp={setUp}
      onShowAll={showAll}
    >
      {kinds.length > 0 && (
        <div class="import-key floating stack tight">
          {kinds.map(({ kind, colour, words }) => (
            <label key={kind} class="row">
              <input
                type="checkbox"
                style={{ accentColor: colour }}
                checked={!hidden.value.includes(kind)}
                onChange={(event) => toggle(kind, event.currentTarget.checked)}
              />
              {words}
            </label>
          ))}
          <p class="hint">{label ?? "Point at one to see why."}</p>
        </div>
      )}
    </MapFrame>
  );
}
