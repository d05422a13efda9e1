import { createScenario, type Config, type Study } from "../../api/client";
import { buildRequest, changeDraft, readDraft, type Draft } from "../../state/draft";
import { goTo, links } from "../../state/route";
import { scenarios } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { NumberField, SelectField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/useAction";
import * as words from "../../words";
import { MethodSettings } from "../method/MethodSettings";
import { Rules } from "./Rules";

export function PlanForm({ study, config }: { study: Study; config: Config }) {
  const draft = readDraft(study);
  const bind = (field: Exclude<keyof Draft, "rules" | "method">) => ({
    value: draft[field],
    onChange: (value: string) => changeDraft(study, { [field]: value }),
  });
  const start = useAction(async () => {
    const { id } = await createScenario(study.id, buildRequest(draft));
    scenarios.reload();
    goTo(links.scenario(study.id, id));
  });
  const submit = (event: Event) => {
    event.preventDefault();
    start.run();
  };
  const hasTrips = study.counts.trips !== null;

  return (
    <form class="plan-form" onSubmit={submit}>
      <div class="block stack">
        <h2>What should we build next?</h2>
        <NumberField
          label="Budget"
          unit={study.cost_unit}
          hint={describeBudget(study)}
          required
          {...bind("budget")}
        />
        <div class="pair">
          {!hasTrips && (
            <SelectField
              label="Improve access to"
              choices={study.opportunities}
              describe={words.describeColumn}
              {...bind("opportunity")}
            />
          )}
          <NumberField
            label="Within a ride of"
            unit="minutes"
            min={1}
            required
            {...bind("minutes")}
          />
        </div>
        <div>
          <Rules study={study} />
          <Disclosure
            title="New signals"
            status={Number(draft.signal_budget) ? `Budget of ${draft.signal_budget}` : "None"}
          >
            <NumberField
              label="Signal budget"
              hint="A signal lets riders cross a stressful street. Each costs 1, unless the study gives its own costs."
              {...bind("signal_budget")}
            />
          </Disclosure>
          <Disclosure title="Advanced settings">
            <SelectField
              label="Streets that count as low stress"
              choices={["1", "2", "3"]}
              describe={words.describeCalmLimit}
              {...bind("max_lts")}
            />
            <SelectField
              label="How destinations count"
              choices={config.measures}
              describe={words.describeMeasure}
              {...bind("measure")}
            />
            {!hasTrips && (
              <SelectField
                label="Whose access counts"
                choices={["population", "equal"]}
                describe={words.describeOriginWeight}
                {...bind("origin_weight")}
              />
            )}
            <MethodSettings
              study={study}
              config={config}
              value={draft.method}
              onChange={(method) => changeDraft(study, { method })}
            />
            <div class="pair">
              <NumberField
                label="Search for up to"
                unit="seconds"
                placeholder="Auto"
                min={1}
                {...bind("seconds")}
              />
              <NumberField label="Random seed" whole {...bind("seed")} />
            </div>
          </Disclosure>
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

function describeBudget(study: Study): string {
  const all = words.count(study.counts.projects, "possible project");
  const unit = study.cost_unit === "lane-km" ? "A lane-km is one kilometre in one direction. " : "";
  return `${unit}The ${all} would cost ${words.describeCost(study.total_cost, study)} in all.`;
}
