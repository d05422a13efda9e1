/** Where street names fit: along straight stretches, clear of one another. All in pixels. */
import type { XY } from "./tiles";

const STEP = 5;
const CELL = 14;
const MOST_WOBBLE = 2.2;
const MOST_TRIES = 24;
const REPEAT_AFTER = 520;
// A line this far above a street’s middle would touch its name.
const [TEXT_FROM, TEXT_TO] = [4, 19];

/** A street as points STEP apart, so that how it is cut into links and tiles does not matter. */
export interface Trace {
  name: string;
  major: boolean;
  points: XY[];
}

interface Label extends XY {
  trace: Trace;
  angle: number;
}

export function extendTrace({ points }: Trace, line: XY[], isInView: (at: XY) => boolean): void {
  line.forEach((to, index) => {
    const from = line[index - 1] ?? to;
    const steps = Math.ceil(measure(from, to) / STEP);
    for (let step = 0; step < steps; step++) {
      const share = (step + 0.5) / steps;
      const at = { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
      const last = points.at(-1);
      if (isInView(at) && (!last || measure(last, at) > STEP / 2)) points.push(at);
    }
  });
}

/**
 * Main streets choose first, then longer ones. `margin` is the clear space at a label's ends.
 * No label lies over the `obstacles`, which are points along the plan's lines.
 */
export function placeLabels(
  traces: Trace[],
  measureName: (trace: Trace) => number,
  margin: number,
  obstacles: XY[],
): Label[] {
  const near = new Map<number, XY[]>();
  for (const point of obstacles) {
    const cell = findCell(point.x, point.y);
    near.set(cell, [...(near.get(cell) ?? []), point]);
  }
  const taken = new Set<number>();
  const ranked = traces.toSorted(
    (a, b) => +b.major - +a.major || b.points.length - a.points.length,
  );
  return ranked.flatMap((trace) => {
    const width = measureName(trace);
    const labels: Label[] = [];
    if (trace.points.length * STEP < width) return labels;
    for (const anchor of listAnchors(trace.points)) {
      if (labels.some((label) => measure(label, anchor) < REPEAT_AFTER)) continue;
      const around = trace.points.filter((point) => measure(point, anchor) < width / 2 + STEP);
      const line = fitLine(around);
      if (line.wobble > MOST_WOBBLE || line.length < width * 0.9) continue;
      const cells = listCells(line, width / 2 + margin);
      if (cells.some((cell) => taken.has(cell))) continue;
      const isUnder = ({ x, y }: XY) => {
        const [cos, sin] = [Math.cos(line.angle), Math.sin(line.angle)];
        const along = (x - line.x) * cos + (y - line.y) * sin;
        const above = (x - line.x) * sin - (y - line.y) * cos;
        return Math.abs(along) < width / 2 + STEP && above > TEXT_FROM && above < TEXT_TO;
      };
      if (cells.some((cell) => near.get(cell)?.some(isUnder))) continue;
      for (const cell of cells) taken.add(cell);
      labels.push({ trace, x: line.x, y: line.y, angle: line.angle });
    }
    return labels;
  });
}

const measure = (a: XY, b: XY) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/** A spread of the street's points, from its middle outwards. */
function listAnchors(points: XY[]): XY[] {
  const middle = fitLine(points);
  const stride = Math.ceil(points.length / MOST_TRIES);
  return points
    .filter((_, index) => index % stride === 0)
    .sort((a, b) => measure(a, middle) - measure(b, middle));
}

/** The principal axis of some points. Its angle is within a quarter turn, so text is upright. */
function fitLine(points: XY[]) {
  const mean = (of: (point: XY) => number) =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const x = mean((point) => point.x);
  const y = mean((point) => point.y);
  const xx = mean((point) => (point.x - x) ** 2);
  const yy = mean((point) => (point.y - y) ** 2);
  const xy = mean((point) => (point.x - x) * (point.y - y));
  const spread = Math.hypot(xx - yy, 2 * xy);
  return {
    x,
    y,
    angle: Math.atan2(2 * xy, xx - yy) / 2,
    // Points spread evenly over a length L have a variance of L² / 12.
    length: Math.sqrt(6 * (xx + yy + spread)),
    wobble: Math.sqrt(Math.max(0, xx + yy - spread) / 2),
  };
}

const findCell = (x: number, y: number) => Math.floor(y / CELL) * 4096 + Math.floor(x / CELL);

/** The cells of a coarse grid under a label, which sits just above its street. */
function listCells({ x, y, angle }: XY & { angle: number }, reach: number): number[] {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const cells = [];
  for (let along = -reach; along <= reach; along += CELL / 2) {
    for (const above of [2, 9, 16]) {
      cells.push(findCell(x + along * cos + above * sin, y + along * sin - above * cos));
    }
  }
  return cells;
}
