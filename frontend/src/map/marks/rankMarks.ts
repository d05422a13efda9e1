/** A ranked list on the map, coloured by when each proposal would be built. */
import type { Listed } from "../../state/analysis/rankings";
import type { Mark, Pen } from "./marks";
import { PENS, RANKS } from "../palette";

export function markRanks(proposals: Listed[]): Mark[] {
  const whole = Math.max(...proposals.map(({ total_cost }) => total_cost ?? 0));
  const findBand = ({ total_cost, added_cost }: Listed) =>
    total_cost === null
      ? undefined
      : RANKS.findLast(({ from }) => total_cost - (added_cost ?? 0) >= from * whole - 1e-9);
  // The first are drawn last, on top.
  return [undefined, ...RANKS.toReversed()].flatMap((band) => {
    const some = proposals.filter((proposal) => findBand(proposal) === band);
    const places = [...new Set([some[0]?.order, some.at(-1)?.order])];
    const label = band ? `No. ${places.join(" to ")} in the order` : "Builds nothing";
    return markBand(some, band ?? PENS.lost, label);
  });
}

function markBand(proposals: Listed[], pen: Pen, label: string): Mark[] {
  const parts = proposals.flatMap(({ lines }) => lines);
  const lines = parts.filter(({ length }) => length > 1);
  const dots = parts.filter(({ length }) => length === 1);
  const ring = { ...pen, dot: true, width: 3, dashes: undefined, className: "ranked" };
  return [
    { ...pen, label, className: "planned", shapes: lines.length ? [lines] : [] },
    { ...ring, label: lines.length ? undefined : label, shapes: dots.map((dot) => [dot]) },
  ];
}
