import type { Scenario, Study } from "../../api/client";
import { setDetails } from "../../state/route";
import { describeCost, describeYear, formatPercent } from "../../words";

type Years = NonNullable<Scenario["phases"]>["years"];

export function YearSlider({
  study,
  years,
  reached,
}: {
  study: Study;
  years: Years;
  reached: Years;
}) {
  const now = reached.at(-1);
  const before = (years[0]?.year ?? 1) - 1;
  const title = now ? describeYear(now.year) : "Today";
  return (
    <div class="year-slider floating">
      <p class="row">
        <strong class="grow">{title}</strong>
        {now && <span class="hint">{describeCost(now.total_cost, study)} built</span>}
        {now && <strong class="gain">{formatPercent(now.percent)}</strong>}
      </p>
      <input
        type="range"
        aria-label="Year"
        aria-valuetext={title}
        min={before}
        max={before + years.length}
        value={before + reached.length}
        onInput={(event) => setDetails({ year: event.currentTarget.value })}
      />
      <p class="ticks hint" aria-hidden="true">
        <span>Today</span>
        {(years.length > 6 ? years.slice(-1) : years).map(({ year }) => (
          <span key={year}>{describeYear(year)}</span>
        ))}
      </p>
    </div>
  );
}
