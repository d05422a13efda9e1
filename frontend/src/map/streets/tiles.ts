/** Reading the server's vector tiles of streets. */
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";

export const TILE_PIXELS = 512;

export interface XY {
  x: number;
  y: number;
}

export interface Street {
  lts: number;
  name?: string;
  /** In tiles of islands. 1 is the largest. */
  island?: number;
  /** In whole per cent, where there are heights. */
  gradient?: number;
  /** In pixels from the tile's top left corner. */
  lines: XY[][];
}

export async function fetchStreets(url: string, signal: AbortSignal): Promise<Street[]> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`Tile ${url} gave error ${response.status}`);
  const layer = new VectorTile(new PbfReader(await response.arrayBuffer())).layers.streets;
  if (!layer) return [];
  const scale = TILE_PIXELS / layer.extent;
  return Array.from({ length: layer.length }, (_, index) => {
    const feature = layer.feature(index);
    const { lts, name, island, gradient } = feature.properties as Omit<Street, "lines">;
    const lines = feature.loadGeometry();
    for (const line of lines) for (const point of line) point._mult(scale);
    return { lts, name, island, gradient, lines };
  });
}
