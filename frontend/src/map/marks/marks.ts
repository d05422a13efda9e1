/** Things drawn over the streets. One description makes both the drawing and its legend key. */
import { circleMarker, polyline, type Layer } from "leaflet";
import { COLOURS } from "../palette";
import type { Lines } from "../shapes";

export interface Pen {
  colour: string;
  width: number;
  dashes?: string;
  /** Drawn as a ring at each place. */
  dot?: boolean;
  radius?: number;
  /** Drawn as a filled spot at each place. They share one path, as there may be thousands. */
  spot?: boolean;
  /** With no white edge. */
  bare?: boolean;
}

export interface Mark extends Pen {
  /** A mark with no label stays out of the legend. */
  label?: string;
  className?: string;
  shapes: Lines[];
}

export const shapesOf = (things: { lines: Lines }[]) => things.map(({ lines }) => lines);

/** All edges go under all lines, so that projects which meet read as one corridor. */
export function drawMarks(marks: Mark[], pane: string): Layer[] {
  const common = { pane, interactive: false };
  const lines = marks
    .filter(({ dot }) => !dot)
    .map((mark) =>
      mark.spot && mark.shapes.length
        ? { ...mark, shapes: [mark.shapes.flat(2).map((place) => [place, place])] }
        : mark,
    );
  return [
    ...lines
      .filter(({ bare, shapes }) => !bare && shapes.length)
      .map(({ shapes, width }) =>
        polyline(shapes.flat(), { ...common, color: COLOURS.casing, weight: width + 3.5 }),
      ),
    ...lines.flatMap(({ shapes, colour, width, dashes, className }) =>
      shapes.map((shape) =>
        polyline(shape, { ...common, color: colour, weight: width, dashArray: dashes, className }),
      ),
    ),
    ...marks
      .filter(({ dot }) => dot)
      .flatMap(({ shapes, colour, width, className, radius = 5 }) =>
        shapes.flat(2).map((place) =>
          circleMarker(place, {
            ...common,
            pane: "signals",
            className,
            radius,
            color: colour,
            weight: width,
            fillColor: COLOURS.casing,
            fillOpacity: 1,
          }),
        ),
      ),
  ];
}
