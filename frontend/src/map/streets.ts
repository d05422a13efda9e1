/** Every street, coloured by stress, painted on canvas tiles. */
import { GridLayer, type Coords, type DoneCallback, type LatLngBounds } from "leaflet";
import { STRESS } from "./palette";
import { fetchStreets, TILE_PIXELS, type Street } from "./tiles";

// Tiles stay sharp on dense screens and when stretched between whole zooms.
const DENSITY = 2;
const RETRY_MS = 3000;

interface Tile {
  coords: Coords;
  request: AbortController;
  streets: Street[];
}

export class StreetLayer extends GridLayer {
  private readonly tiles = new Map<HTMLElement, Tile>();

  constructor(
    private readonly findUrl: (z: number, x: number, y: number) => string,
    bounds: LatLngBounds,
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

  protected override createTile(coords: Coords, done: DoneCallback): HTMLElement {
    const canvas = document.createElement("canvas");
    const tile: Tile = { coords, request: new AbortController(), streets: [] };
    const { signal } = tile.request;
    this.tiles.set(canvas, tile);
    // A 512-pixel tile covers what a standard one does a zoom further out.
    const url = this.findUrl(coords.z - 1, coords.x, coords.y);
    const load = () => {
      fetchStreets(url, signal).then(
        (streets) => {
          tile.streets = streets;
          paintStreets(canvas, streets, coords.z);
          done(undefined, canvas);
        },
        () => {
          if (!signal.aborted) setTimeout(load, RETRY_MS);
        },
      );
    };
    load();
    return canvas;
  }
}

function paintStreets(canvas: HTMLCanvasElement, streets: Street[], zoom: number): void {
  canvas.width = canvas.height = TILE_PIXELS * DENSITY;
  const pen = canvas.getContext("2d");
  if (!pen) return;
  pen.scale(DENSITY, DENSITY);
  pen.lineCap = pen.lineJoin = "round";
  const thickening = Math.min(4, Math.max(0.6, 1.33 ** (zoom - 12)));
  for (const { lts, colour, width } of STRESS) {
    pen.strokeStyle = colour;
    pen.lineWidth = width * thickening;
    // One path for a whole city would take far longer to rasterize than many short ones.
    for (const street of streets) {
      if (street.lts !== lts) continue;
      pen.beginPath();
      for (const line of street.lines) {
        line.forEach(({ x, y }, index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      }
      pen.stroke();
    }
  }
}
