/** Cycle trips as the widths of lines, and where the users of the chosen project live. */
import { computed, signal } from "@preact/signals";
import {
  circle,
  CRS,
  divIcon,
  GridLayer,
  marker,
  type Coords,
  type Layer,
  type Map as LeafletMap,
} from "leaflet";
import { flows, showsFlows, users, when, type StreetFlow } from "../../state/analysis/flows";
import { keepDrawn } from "../frame/createMap";
import type { Mark } from "../marks/marks";
import { COLOURS, FLOWS } from "../palette";
import { planMarks } from "../marks/planMarks";
import { TILE_PIXELS, type XY } from "./tiles";

const DENSITY = devicePixelRatio > 1 ? 2 : 1.5;
const [WIDEST, THINNEST] = [13, 0.3];
// Widths grow more slowly than trips, or the busiest street would leave the rest as hairlines.
const POWER = 0.7;
const HOME_METRES = 750;

/** Today and the plan share one scale, so that they can be compared. */
export const mostTrips = computed(() => {
  const [busiest] = flows.held.value?.streets ?? [];
  return busiest ? Math.max(busiest.today, busiest.planned) : 1;
});

const findWidth = (trips: number, most: number) => WIDEST * (trips / most) ** POWER;

/** Lines are thinner from far away, where a city's centre would be one blot. */
const findThinning = (zoom: number) => Math.min(1, 1.4 ** (zoom - 14));

const mapZoom = signal(14);

/** The width on the screen. Tiles are drawn at whole zooms, and stretched between them. */
export function measureOnScreen(trips: number): number {
  const drawnAt = Math.round(mapZoom.value);
  return findWidth(trips, mostTrips.value) * findThinning(drawnAt) * 2 ** (mapZoom.value - drawnAt);
}

/** Over flows, the plan is a pale band behind its streets, whose widths it would hide. */
export const marksOverStreets = computed((): Mark[] =>
  planMarks.value.map((mark) =>
    showsFlows.value && !mark.dot ? { ...mark, ...FLOWS.plan, dashes: undefined } : mark,
  ),
);

interface Stroke {
  colour: string;
  width: number;
  /** In pixels at zoom 0. */
  points: XY[];
}

/** What a plan adds or takes away shows as an edge, on each side of the trips that stay. */
function listStrokes(streets: StreetFlow[], showsPlan: boolean, busiest: number): Stroke[] {
  const edges: Stroke[] = [];
  const cores: Stroke[] = [];
  for (const { today, planned, lines } of streets) {
    const after = showsPlan ? planned : today;
    const least = findWidth(Math.min(today, after), busiest);
    const most = findWidth(Math.max(today, after), busiest);
    for (const line of lines) {
      const points = line.map((place) => CRS.EPSG3857.latLngToPoint(place, 0));
      const colour = after > today ? FLOWS.more : FLOWS.fewer;
      if (most - least > THINNEST) edges.push({ colour, width: most, points });
      if (least > THINNEST) cores.push({ colour: FLOWS.same, width: least, points });
    }
  }
  return [...edges, ...cores];
}

class FlowLayer extends GridLayer {
  constructor(private readonly strokes: Stroke[]) {
    super({ pane: "routes", className: "flows", tileSize: TILE_PIXELS, updateWhenZooming: false });
  }

  protected override createTile({ x, y, z }: Coords): HTMLElement {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = TILE_PIXELS * DENSITY;
    const pen = canvas.getContext("2d");
    if (!pen) return canvas;
    pen.scale(DENSITY, DENSITY);
    pen.lineCap = pen.lineJoin = "round";
    const [zoom, left, top] = [2 ** z, x * TILE_PIXELS, y * TILE_PIXELS];
    const misses = (points: XY[], axis: "x" | "y", from: number) =>
      points.every((at) => at[axis] * zoom < from - WIDEST) ||
      points.every((at) => at[axis] * zoom > from + TILE_PIXELS + WIDEST);
    for (const { colour, width, points } of this.strokes) {
      if (misses(points, "x", left) || misses(points, "y", top)) continue;
      pen.strokeStyle = colour;
      pen.lineWidth = width * findThinning(z);
      pen.beginPath();
      for (const at of points) pen.lineTo(at.x * zoom - left, at.y * zoom - top);
      pen.stroke();
    }
    return canvas;
  }
}

function drawFlows(): Layer[] {
  const streets = showsFlows.value ? flows.held.value?.streets : undefined;
  if (!streets) return [];
  return [new FlowLayer(listStrokes(streets, when.value === "planned", mostTrips.value))];
}

/** Numbered as on the project's card. */
function drawHomes(): Layer[] {
  return (users.data.value?.places ?? []).flatMap(({ lat, lon }, index) => [
    circle([lat, lon], {
      pane: "shade",
      interactive: false,
      radius: HOME_METRES,
      color: COLOURS.ink,
      weight: 1,
      opacity: 0.6,
      dashArray: "3 4",
      fill: false,
    }),
    marker([lat, lon], {
      icon: divIcon({ className: "home-number", html: String(index + 1), iconSize: [20, 20] }),
      interactive: false,
      keyboard: false,
    }),
  ]);
}

export function addFlows(map: LeafletMap): (() => void)[] {
  const follow = () => void (mapZoom.value = map.getZoom());
  map.on("zoomend", follow).whenReady(follow);
  return [() => map.off("zoomend", follow), keepDrawn(map, drawFlows), keepDrawn(map, drawHomes)];
}
