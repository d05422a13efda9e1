import type { Map as LeafletMap } from "leaflet";
import { Maximize, Minus, Plus } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { addBaseMap } from "./base";
import { createMap } from "./createMap";
import { IconButton } from "../../ui/IconButton";
import { MapCredit } from "./MapCredit";

interface Props {
  /** What the map shows. */
  label: string;
  busy?: boolean;
  /** Of the data on it. */
  credits?: string[];
  /** Called once, to give the map a position and layers. Returns whatever must be stopped later. */
  setUp: (map: LeafletMap) => (() => void)[];
  onShowAll: (map: LeafletMap) => void;
  /** Cards of the class "floating". */
  children?: ComponentChildren;
}

/** A map with its base tiles, their credit, a scale and zoom buttons. */
export function MapFrame({ label, busy = false, credits = [], setUp, onShowAll, children }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const made = useRef<LeafletMap>(null);
  useEffect(() => {
    if (!element.current) return;
    const map = (made.current = createMap(element.current));
    const stops = [...setUp(map), addBaseMap(map)];
    return () => {
      for (const stop of stops) stop();
      map.remove();
    };
  }, []);
  const act = (action: (map: LeafletMap) => unknown) => () => made.current && action(made.current);

  return (
    <section class="map-view" aria-label="Map">
      <div
        ref={element}
        role="application"
        aria-label={`${label}. Arrow keys move the map; plus and minus zoom.`}
        aria-busy={busy}
      />
      <div class="map-tools floating">
        <IconButton icon={Plus} label="Zoom in" onClick={act((map) => map.zoomIn())} />
        <IconButton icon={Minus} label="Zoom out" onClick={act((map) => map.zoomOut())} />
        <IconButton icon={Maximize} label="Show the whole study" onClick={act(onShowAll)} />
      </div>
      {busy && (
        <p class="map-loading floating row hint">
          <span class="spinner" /> Drawing streets…
        </p>
      )}
      {children}
      <MapCredit credits={credits} />
    </section>
  );
}
