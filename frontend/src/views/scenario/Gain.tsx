import type { Result, Scenario, Study } from "../../api/client";
import { isActive } from "../../state/store";
import { count, describeCost, formatCost, formatGain } from "../../words";

interface Props {
  study: Study;
  scenario: Scenario;
  result: Result;
}

/** What the plan achieves and what it costs. */
export function Gain({ study, scenario: { job, optimize }, result }: Props) {
  const { headline, cost, sites, signals } = result;
  const forSites = sites * (optimize?.site_cost ?? 0);
  return (
    <section class="stack tight" aria-label="Result">
      <div>
        <h3 class="eyebrow">{isActive(job) ? "Best plan so far" : "With this plan"}</h3>
        <p aria-live={isActive(job) ? "off" : "polite"}>
          <strong class="big gain">{formatGain(headline)}</strong> {headline.sentence}
        </p>
      </div>
      <p class="hint">
        {optimize
          ? `Uses ${formatCost(cost)} of ${describeCost(optimize.budget, study)}`
          : `Costs ${describeCost(cost, study)}`}
        {sites > 0 && ` in ${count(sites, "work site")}`}
        {forSites > 0 && `, which take another ${formatCost(forSites)}`}
        {signals.length > 0 && `, and adds ${count(signals.length, "signal")}`}.
      </p>
    </section>
  );
}
