import type { Config, Study } from "../../api/client";
import { createScenario } from "../../api/scenarios";
import { guessCost, sendCost } from "../../costs";
import { bindDraft, buildRequest, readDraft, readSettings } from "../../state/drafts/draft";
import { canBeCautious } from "../../state/drafts/method";
import { nameBestPlan } from "../../state/drafts/naming";
import { goTo, links } from "../../state/route";
import { otherLimit, projects, scenarios } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { CostField, NumberField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { count, describeCost, isMoney } from "../../words";
import { Who } from "../who/Who";
import { Advanced } from "./Advanced";
import { FairShares } from "./FairShares";
import { Rules } from "./Rules";

export function PlanForm({ study, config }: { study: Study; config: Config }) {
  const draft = readDraft(study);
  const [siteCost, signalBudget] = [guessCost(draft.site_cost, study), Number(draft.signal_budget)];
  const start = useAction(async () => {
    const budget = guessCost(draft.budget, study);
    const isCautious = draft.cautious && canBeCautious(draft.method);
    const name = isNaN(budget)
      ? null
      : nameBestPlan(budget, study, readSettings(draft), isCautious);
    const { id } = await createScenario(study, { ...buildRequest(draft), name });
    scenarios.reload();
    goTo(links.scenario(study.id, id));
  });
  const submit = (event: Event) => {
    event.preventDefault();
    start.run();
  };

  return (
    <form class="plan-form" onSubmit={submit}>
      <div class="block stack">
        <h2>What should we build next?</h2>
        <Who study={study} />
        <CostField
          label="Budget"
          unit={study.cost_unit}
          hint={describeBudget(study)}
          placeholder={suggestBudget(study)}
          required
          {...bindDraft(study, "budget")}
        />
        <div>
          <Rules study={study} />
          <Disclosure
            title="Fewer, longer corridors"
            status={
              sendCost(draft.site_cost)
                ? `${siteCost ? describeCost(siteCost, study) : draft.site_cost} a site`
                : "Off"
            }
          >
            <CostField
              label="Cost of each separate work site"
              unit={study.cost_unit}
              hint="The best plans are often scattered. Charging the budget for each site favours projects that join up. The result says what that gives up."
              {...bindDraft(study, "site_cost")}
            />
          </Disclosure>
          <FairShares study={study} />
          {!study.one_budget && (
            <Disclosure
              title="New signals"
              status={signalBudget ? `Budget of ${signalBudget}` : "None"}
            >
              <NumberField
                label="Signal budget"
                placeholder="0"
                hint="A signal lets riders cross a stressful street. Each costs 1, unless the study gives its own costs."
                {...bindDraft(study, "signal_budget")}
              />
            </Disclosure>
          )}
          <Advanced study={study} config={config} />
        </div>
      </div>
      <footer class="panel-foot stack tight">
        <Notice tone="error">{start.error}</Notice>
        <button class="button primary" aria-busy={start.busy}>
          {start.busy && <span class="spinner" />} Find the best plan
        </button>
      </footer>
    </form>
  );
}

/** A round thirtieth of everything, to give a first-time planner a sense of scale. */
function suggestBudget({ counts, total_cost, cost_unit }: Study): string | undefined {
  if (isMoney(cost_unit)) return "Such as 5m or 750,000";
  if (counts.projects >= 30) return `Such as ${Number((total_cost / 30).toPrecision(1))}`;
}

function describeBudget(study: Study): string {
  const own = otherLimit.value && [...(projects.held.value?.values() ?? [])];
  const total = own ? own.reduce((sum, { cost }) => sum + cost, 0) : study.total_cost;
  const all = count(own ? own.length : study.counts.projects, "possible project");
  const unit = study.cost_unit === "lane-km" ? "A lane-km is one kilometre in one direction. " : "";
  const pays = study.one_budget ? "It pays for lanes and crossings alike. " : "";
  return `${unit}${pays}The ${all} would cost ${describeCost(total, study)} in all.`;
}
