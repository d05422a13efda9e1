import type { Result, Scenario, Study } from "../../api/client";
import { isActive } from "../../state/store";
import { count, describeCost, formatCost, formatGain, formatReach } from "../../words";

interface Props {
  study: Study;
  scenario: Scenario;
  result: Result;
}

/** What the plan achieves and what it costs. */
export function Gain({ study, scenario: { job, optimize }, result }: Props) {
  const { headline } = result;
  const most = Math.max(headline.today, headline.planned) || 1;
  const bar = (label: string, value: number) => (
    <div>
      <dt>{label}</dt>
      <dd>
        <span style={{ width: `${(100 * value) / most}%` }} />
      </dd>
      <dd class="figure">{formatReach(value, headline)}</dd>
    </div>
  );
  return (
    <section class="stack" aria-label="Result">
      <div>
        <h3 class="eyebrow">{isActive(job) ? "Best plan so far" : "With this plan"}</h3>
        <p aria-live={isActive(job) ? "off" : "polite"}>
          <strong class="big gain">{formatGain(headline)}</strong> {headline.sentence}
        </p>
      </div>
      <dl class="bars">
        {bar("Today", headline.today)}
        {bar("Planned", headline.planned)}
      </dl>
      <p class="hint">
        {optimize
          ? `Uses ${formatCost(result.cost)} of ${describeCost(optimize.budget, study)}`
          : `Costs ${describeCost(result.cost, study)}`}
        {result.signals.length > 0 && `, and ${count(result.signals.length, "new signal")}`}.
      </p>
    </section>
  );
}
