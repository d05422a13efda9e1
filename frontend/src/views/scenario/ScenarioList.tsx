import { Route } from "lucide-preact";
import type { Scenario, Study } from "../../api/client";
import { links } from "../../state/route";
import { Empty } from "../../ui/Empty";
import { count, describeCost, formatDate, formatGain } from "../../words";

const BADGES = {
  queued: <span class="badge">Waiting</span>,
  running: <span class="badge">Searching</span>,
  cancelled: <span class="badge caution">Stopped early</span>,
  failed: <span class="badge error">Failed</span>,
  done: null,
};

export function ScenarioList({ study, scenarios }: { study: Study; scenarios: Scenario[] }) {
  if (!scenarios.length) {
    return (
      <Empty icon={Route} title="No scenarios yet">
        <p>Every plan that you ask for is saved here, with its settings and results.</p>
        <a class="button primary" href={links.plan(study.id)}>
          Make the first plan
        </a>
      </Empty>
    );
  }
  return (
    <div class="block">
      <div class="list-head">
        <h2>Saved scenarios</h2>
        <span class="hint">Gain in access</span>
      </div>
      <ul class="list roomy" aria-label="Saved scenarios">
        {scenarios.map(({ id, name, created_at, settings, result, job }) => (
          <li key={id}>
            <a class="entry" href={links.scenario(study.id, id)}>
              <span class="two-lines grow">
                <strong>{name}</strong>
                {result && (
                  <span class="hint">
                    {count(result.projects.length, "project")} · {describeCost(result.cost, study)}{" "}
                    · {result.headline.what} in {settings.minutes} min
                  </span>
                )}
                <span class="hint">{formatDate(created_at)}</span>
              </span>
              <span class="outcome">
                {result && <strong class="figure gain">{formatGain(result.headline)}</strong>}
                {job && BADGES[job.state]}
              </span>
            </a>
          </li>
        ))}
      </ul>
    </div>
  );
}
