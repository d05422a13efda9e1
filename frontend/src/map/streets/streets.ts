/** Every street, painted on canvas tiles. */
import { GridLayer, LineUtil, point } from "leaflet";
import type { Coords, DoneCallback, LatLng, LatLngBounds, Map as LeafletMap } from "leaflet";
import { STRESS } from "../palette";
import { fetchStreets, TILE_PIXELS, type Street } from "./tiles";

// Tiles stay sharp on dense screens and when stretched between whole zooms.
const DENSITY = devicePixelRatio > 1 ? 2 : 1.5;
const RETRY_MS = 3000;

export type StreetStyle = (street: Street) => { colour: string; width: number } | undefined;

export const byStress: StreetStyle = ({ lts }) => STRESS[lts - 1];

interface Tile {
  coords: Coords;
  request: AbortController;
  streets: Street[];
  load?: () => void;
}

export class StreetLayer extends GridLayer {
  private readonly tiles = new Map<HTMLElement, Tile>();

  constructor(
    private readonly findUrl: (z: number, x: number, y: number) => string,
    bounds: LatLngBounds,
    private style = byStress,
  ) {
    super({ pane: "streets", tileSize: TILE_PIXELS, bounds, updateWhenZooming: false });
    this.on("tileunload", ({ tile }) => {
      this.tiles.get(tile)?.request.abort();
      this.tiles.delete(tile);
    });
  }

  listTiles(zoom: number): Tile[] {
    return [...this.tiles.values()].filter(({ coords }) => coords.z === zoom);
  }

  /** Paint the tiles again, without fetching them. */
  restyle(style: StreetStyle): void {
    if (style === this.style) return;
    this.style = style;
    for (const [canvas, tile] of this.tiles) this.paint(canvas as HTMLCanvasElement, tile);
  }

  /** Fetch the tiles again. Each stays as it is until its new streets arrive. */
  refetch(): void {
    for (const tile of this.tiles.values()) tile.load?.();
  }

  hasStreetNear(map: LeafletMap, place: LatLng, pixels: number): boolean {
    const zoom = Math.round(map.getZoom());
    return this.listTiles(zoom).some(({ coords, streets }) => {
      const at = map.project(place, zoom).subtract(coords.multiplyBy(TILE_PIXELS));
      if (Math.min(at.x, at.y) < 0 || Math.max(at.x, at.y) > TILE_PIXELS) return false;
      return streets.some(({ lines }) =>
        lines.some((line) =>
          line.some((to, index) => {
            const from = line[index - 1] ?? to;
            const ends = [point(from.x, from.y), point(to.x, to.y)] as const;
            return LineUtil.pointToSegmentDistance(at, ...ends) < pixels;
          }),
        ),
      );
    });
  }

  protected override createTile(coords: Coords, done: DoneCallback): HTMLElement {
    const canvas = document.createElement("canvas");
    const tile: Tile = { coords, request: new AbortController(), streets: [] };
    let isNew = true;
    this.tiles.set(canvas, tile);
    const load = () => {
      tile.request.abort();
      const { signal } = (tile.request = new AbortController());
      // A 512-pixel tile covers what a standard one does a zoom further out.
      const url = this.findUrl(coords.z - 1, coords.x, coords.y);
      fetchStreets(url, signal).then(
        (streets) => {
          tile.streets = streets;
          this.paint(canvas, tile);
          if (isNew) done(undefined, canvas);
          isNew = false;
        },
        () => {
          if (!signal.aborted) setTimeout(() => signal.aborted || load(), RETRY_MS);
        },
      );
    };
    tile.load = load;
    load();
    return canvas;
  }

  /** A tile's streets come in order of rising stress, so main roads lie on top. */
  private paint(canvas: HTMLCanvasElement, { streets, coords }: Tile): void {
    canvas.width = canvas.height = streets.length ? TILE_PIXELS * DENSITY : 1;
    const pen = canvas.getContext("2d");
    if (!pen) return;
    pen.scale(DENSITY, DENSITY);
    pen.lineCap = pen.lineJoin = "round";
    const thickening = Math.min(4, Math.max(0.6, 1.33 ** (coords.z - 12)));
    let current: ReturnType<StreetStyle>;
    // One path for a whole city would take far longer to rasterize than many short ones.
    for (const street of streets) {
      const style = this.style(street);
      if (!style) continue;
      if (style !== current) {
        current = style;
        pen.strokeStyle = style.colour;
        pen.lineWidth = style.width * thickening;
      }
      pen.beginPath();
      for (const line of street.lines) {
        line.forEach(({ x, y }, index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      }
      pen.stroke();
    }
  }
}
