/** GeoJSON, as Leaflet draws it. */
import { latLng, type LatLng } from "leaflet";

export type Lines = LatLng[][];

type Nested = number[] | Nested[];

/** Every line or ring of a geometry. A point is a line of one place. */
export function readLines(geometry: object | null | undefined): Lines {
  const { coordinates = [], geometries = [] } = (geometry ?? {}) as {
    coordinates?: Nested;
    geometries?: object[];
  };
  return [...flatten(coordinates), ...geometries.flatMap(readLines)];
}

function flatten(nested: Nested): Lines {
  const [first] = nested;
  if (first === undefined) return [];
  if (typeof first === "number") return [[toPlace(nested as number[])]];
  if (typeof first[0] === "number") return [(nested as number[][]).map(toPlace)];
  return (nested as Nested[]).flatMap(flatten);
}

export const toPlace = ([lon = 0, lat = 0]: readonly number[]) => latLng(lat, lon);

/** By the even-odd rule, so holes and separate parts need no special care. */
export function isInside({ lat, lng }: LatLng, rings: Lines): boolean {
  let inside = false;
  for (const ring of rings) {
    ring.forEach((to, index) => {
      const from = ring.at(index - 1) ?? to;
      if (from.lat > lat === to.lat > lat) return;
      const share = (lat - from.lat) / (to.lat - from.lat);
      if (lng < from.lng + share * (to.lng - from.lng)) inside = !inside;
    });
  }
  return inside;
}
