/** Shapes for zones. One that is only a point gets the ground that is nearest to it. */
import { Delaunay } from "d3-delaunay";
import { latLng, latLngBounds, type LatLng, type LatLngBounds } from "leaflet";
import { readLines, type Lines } from "../shapes";

const SIDES = 16;
const LONE_RADIUS_DEGREES = 0.002;

type XY = [number, number];

export interface Zone {
  id: string;
  population: number | null;
  rings: Lines;
  bounds: LatLngBounds;
  centre: LatLng;
}

interface Feature {
  geometry: object | null;
  properties: { zone: string; population: number | null };
}

export function shapeZones(features: Feature[]): ReadonlyMap<string, Zone> {
  const zones = features.flatMap(({ geometry, properties: { zone: id, population } }) => {
    const rings = readLines(geometry);
    if (!rings.length) return [];
    const bounds = latLngBounds(rings.flat());
    return { id, population, rings, bounds, centre: bounds.getCenter() };
  });
  const points = zones.filter(({ rings }) => rings.every((ring) => ring.length < 3));
  const cells = findCells(points.map(({ centre }) => centre));
  points.forEach((zone, index) => {
    zone.rings = [cells[index] ?? []];
    zone.bounds = latLngBounds([zone.centre, ...zone.rings.flat()]);
  });
  return new Map(zones.map((zone) => [zone.id, zone]));
}

/** Voronoi cells, cut off at a radius so that those at the edge stay out of lakes and fields. */
function findCells(places: LatLng[]): LatLng[][] {
  const squeeze = Math.cos(((places[0]?.lat ?? 0) * Math.PI) / 180);
  const origin = places[0] ?? latLng(0, 0);
  // In thousandths of a degree from the first: the triangulation's tolerances are absolute.
  const sites = places.map(({ lat, lng }): XY => [
    1000 * (lng - origin.lng) * squeeze,
    1000 * (lat - origin.lat),
  ]);
  const mesh = Delaunay.from(sites);
  const neighbours = sites.map((site, index) =>
    [...mesh.neighbors(index)].map((other) => sites[other] ?? site),
  );
  const gaps = sites
    .map(([x, y], index) =>
      Math.min(...(neighbours[index] ?? []).map(([u, v]) => Math.hypot(u - x, v - y) || Infinity)),
    )
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const wide = gaps[Math.floor(gaps.length * 0.97)] ?? 1000 * LONE_RADIUS_DEGREES;
  const usual = gaps[Math.floor(gaps.length / 2)] ?? wide;
  const radius = Math.max(0.8 * usual, Math.min(1.35 * wide, 8 * (wide - usual)));

  return sites.map((site, index) =>
    (neighbours[index] ?? [])
      .reduce((cell, other) => keepNearer(cell, site, other), drawCircle(site, radius))
      .map(([x, y]) => latLng(origin.lat + y / 1000, origin.lng + x / 1000 / squeeze)),
  );
}

const drawCircle = ([x, y]: XY, radius: number) =>
  Array.from({ length: SIDES }, (_, side): XY => {
    const angle = (2 * Math.PI * side) / SIDES;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });

/** The part of a convex cell that is nearer to its own site than to another. */
function keepNearer(cell: XY[], [x, y]: XY, [u, v]: XY): XY[] {
  const measureBeyond = ([a, b]: XY) => (a - (x + u) / 2) * (u - x) + (b - (y + v) / 2) * (v - y);
  return cell.flatMap((to, index) => {
    const from = cell.at(index - 1) ?? to;
    const [before, after] = [measureBeyond(from), measureBeyond(to)];
    const share = before / (before - after);
    const cut: XY = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
    return [...(before > 0 !== after > 0 ? [cut] : []), ...(after > 0 ? [] : [to])];
  });
}
