/** A block's climb and a ride's height profile, for studies that have heights. */
import { Mountain } from "lucide-preact";
import type { StreetFacts } from "../../api/corrections";
import type { ride as found } from "../../state/analysis/explain";
import { formatLength } from "../../words";

type Ride = NonNullable<NonNullable<typeof found.data.value>["today"]>;

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [268, 92, 40, 7, 18];
/** A ride over a flat town must look flat, so the chart spans at least this many metres. */
const LEAST_RANGE = 20;

const metres = (amount: number) => `${Math.round(amount).toLocaleString("en")} m`;

export function Climb({ directions }: { directions: StreetFacts["directions"] }) {
  const { rise, heading } = directions.find((one) => (one.rise ?? 0) > 0) ?? directions[0] ?? {};
  if (!rise || Math.abs(rise) < 0.5) return null;
  return (
    <p class="row">
      <Mountain size={16} aria-hidden="true" />
      {rise > 0 ? "Climbs" : "Drops"} {metres(Math.abs(rise))} {heading}
    </p>
  );
}

export function HeightProfile({ ride, title }: { ride: Ride; title: string }) {
  if (!ride.profile) return null;
  const { points, climb, descent, gradient } = ride.profile;
  const heights = points.map(([, height = 0]) => height);
  const low = Math.floor(Math.min(...heights) / 5) * 5;
  const high = Math.max(Math.ceil(Math.max(...heights) / 5) * 5, low + LEAST_RANGE);
  const floor = HEIGHT - BOTTOM;
  const x = (along: number) => LEFT + ((WIDTH - LEFT) * along) / ride.metres;
  const y = (height: number) => floor - ((floor - TOP) * (height - low)) / (high - low);
  const xs = points.map(([along = 0]) => x(along).toFixed(1));
  const line = heights.map((height, at) => `${xs[at]},${y(height).toFixed(1)}`).join(" ");
  const said = `${metres(climb)} up, ${metres(descent)} down, ${gradient.toFixed(1)}% on average`;
  return (
    <div class="height-profile">
      <h3>{title}</h3>
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={`Height profile: ${said}`}>
        {[low, high].map((height) => (
          <g key={height}>
            <line x1={LEFT} x2={WIDTH} y1={y(height)} y2={y(height)} />
            <text x={LEFT - 5} y={y(height) + 3.5} text-anchor="end">
              {metres(height)}
            </text>
          </g>
        ))}
        <polygon points={`${xs[0]},${floor} ${line} ${xs.at(-1)},${floor}`} />
        <polyline points={line} />
        <text x={LEFT} y={HEIGHT - 4}>
          Start
        </text>
        <text x={WIDTH} y={HEIGHT - 4} text-anchor="end">
          {formatLength(ride.metres)}
        </text>
      </svg>
      <p class="hint">{said}.</p>
    </div>
  );
}
