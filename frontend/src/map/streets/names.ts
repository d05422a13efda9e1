/** Street names, laid out for the whole view at once so that tile edges never cut them. */
import { effect } from "@preact/signals";
import { DomUtil, latLngBounds, type Map as LeafletMap } from "leaflet";
import { showStreetNames } from "../../state/layers";
import { COLOURS } from "../palette";
import { extendTrace, placeLabels, type Trace } from "./placeLabels";
import { planMarks } from "../marks/planMarks";
import type { StreetLayer } from "./streets";
import { TILE_PIXELS, type XY } from "./tiles";

const QUIET_STREETS_FROM_ZOOM = 15;
const EDGE_PIXELS = 14;
// From a street's middle to its name, which must clear a line of the plan.
const ABOVE_PIXELS = 7.5;

const chooseFont = (major: boolean) => `${major ? "560 11px" : "430 10.5px"} "Inter Variable"`;

export function addStreetNames(map: LeafletMap, streets: StreetLayer): () => void {
  const canvas = DomUtil.create("canvas", "leaflet-zoom-hide", map.getPane("names"));
  let frame = 0;
  const redraw = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      paintNames(canvas, map, showStreetNames.value ? traceStreets(map, streets) : []);
    });
  };
  map.on("moveend", redraw);
  streets.on("load", redraw);
  document.fonts.addEventListener("loadingdone", redraw);
  const stop = effect(() => {
    canvas.hidden = !showStreetNames.value;
    redraw();
  });
  const stopFollowing = planMarks.subscribe(redraw);
  return () => {
    stop();
    stopFollowing();
    cancelAnimationFrame(frame);
    document.fonts.removeEventListener("loadingdone", redraw);
  };
}

function traceStreets(map: LeafletMap, streets: StreetLayer): Trace[] {
  const zoom = Math.round(map.getZoom());
  const scale = map.getZoomScale(map.getZoom(), zoom);
  const corner = map.getPixelBounds().getTopLeft();
  const size = map.getSize();
  const isInView = ({ x, y }: XY) => Math.min(x, y, size.x - x, size.y - y) > EDGE_PIXELS;
  const traces = new Map<string, Trace>();
  for (const tile of streets.listTiles(zoom)) {
    const toScreen = ({ x, y }: XY) => ({
      x: (tile.coords.x * TILE_PIXELS + x) * scale - corner.x,
      y: (tile.coords.y * TILE_PIXELS + y) * scale - corner.y,
    });
    for (const { name, lts, lines } of tile.streets) {
      const major = lts > 2;
      if (!name || !lts || (!major && zoom < QUIET_STREETS_FROM_ZOOM)) continue;
      const trace = traces.get(name) ?? { name, major, points: [] };
      trace.major ||= major;
      traces.set(name, trace);
      for (const line of lines) extendTrace(trace, line.map(toScreen), isInView);
    }
  }
  return [...traces.values()].filter(({ points }) => points.length > 2);
}

function tracePlan(map: LeafletMap): XY[] {
  const [view, size] = [map.getBounds(), map.getSize()];
  const isInView = ({ x, y }: XY) => Math.min(x, y, size.x - x, size.y - y) > 0;
  const trace: Trace = { name: "", major: false, points: [] };
  for (const line of planMarks.value.flatMap(({ shapes }) => shapes.flat())) {
    if (line.length < 2 || !view.intersects(latLngBounds(line))) continue;
    const points = line.map((place) => map.latLngToContainerPoint(place));
    extendTrace(trace, points, isInView);
  }
  return trace.points;
}

function paintNames(canvas: HTMLCanvasElement, map: LeafletMap, traces: Trace[]): void {
  const size = map.getSize();
  canvas.width = size.x * devicePixelRatio;
  canvas.height = size.y * devicePixelRatio;
  canvas.style.width = `${size.x}px`;
  DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
  const pen = canvas.getContext("2d");
  if (!pen) return;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textAlign = "center";
  pen.lineJoin = "round";
  pen.lineWidth = 3;
  pen.strokeStyle = COLOURS.casing;
  pen.fillStyle = COLOURS.label;
  const measureName = ({ name, major }: Trace) => {
    pen.font = chooseFont(major);
    return pen.measureText(name).width;
  };
  // A whole city needs only a few names to find one's way by.
  const margin = map.getZoom() < 12.5 ? 60 : 16;
  for (const { trace, x, y, angle } of placeLabels(traces, measureName, margin, tracePlan(map))) {
    pen.save();
    pen.font = chooseFont(trace.major);
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(trace.name, 0, -ABOVE_PIXELS);
    pen.fillText(trace.name, 0, -ABOVE_PIXELS);
    pen.restore();
  }
}
