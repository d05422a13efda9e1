import type { Pen } from "../map/marks/marks";

/** A sample of a line or a ring on the map. */
export function Swatch({ colour, width, dashes, dot, spot }: Pen) {
  return (
    <svg width="24" height="14" aria-hidden="true" stroke={colour} stroke-width={width} fill="none">
      {dot ? (
        <circle cx="12" cy="7" r="5" />
      ) : (
        <path d={spot ? "M12 7h0" : "M3.5 7h18"} stroke-dasharray={dashes} stroke-linecap="round" />
      )}
    </svg>
  );
}
