import { Scale } from "lucide-preact";
import type { Scenario, Study } from "../../api/client";
import { canEdit } from "../../state/access";
import {
  against,
  challengeScenario,
  compared,
  comparison,
  featured,
  MOST_COMPARED,
  toggleCompared,
} from "../../state/analysis/compare";
import { layer } from "../../state/layers";
import { links, setDetails } from "../../state/route";
import { isActive, scenarios as saved } from "../../state/store";
import { Answer } from "../../ui/Answer";
import { SelectField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { describeCost, formatGain } from "../../words";
import { Progress } from "../Progress";
import { NoScenarios } from "../scenario/ScenarioList";
import { Odds } from "../sure/Odds";
import { CompareTable } from "./CompareTable";
import { RiderTable } from "./RiderTable";

export function ComparePanel({ study, scenarios }: { study: Study; scenarios: Scenario[] }) {
  if (!scenarios.length) return <NoScenarios study={study} title="Nothing to compare yet" />;
  const chosen = compared.value;
  const running = chosen.find(({ job }) => isActive(job));
  return (
    <>
      <div class="block stack tight">
        <h2>How do the plans compare?</h2>
        <fieldset>
          <legend class="hint">Choose up to {MOST_COMPARED} scenarios.</legend>
          <ul class="list short picker">
            {scenarios.map((scenario) => (
              <Pick key={scenario.id} study={study} scenario={scenario} />
            ))}
          </ul>
        </fieldset>
        {scenarios.length === 1 && canEdit.value && (
          <p class="hint">
            To set another beside it, <a href={links.draw(study.id)}>draw a proposal</a> or{" "}
            <a href={links.plan(study.id)}>try another budget</a>.
          </p>
        )}
        {!running && <Challenge study={study} />}
      </div>
      {chosen.length > 0 && (
        <div class="block ruled stack">
          {running ? (
            <Progress study={study} job={running.job} stopped="" />
          ) : (
            <Answer to={comparison} doing="Scoring them alike" steady>
              {(found) => (
                <>
                  <Notice>{found.notes.join(" ")}</Notice>
                  <Viewpoint />
                  <CompareTable study={study} found={found} />
                  <Odds study={study} />
                  <RiderTable />
                </>
              )}
            </Answer>
          )}
        </div>
      )}
    </>
  );
}

function Pick({ study, scenario }: { study: Study; scenario: Scenario }) {
  const { id, name, result, job } = scenario;
  const checked = compared.value.includes(scenario);
  const outcome = result && `${describeCost(result.cost, study)} · ${formatGain(result.headline)}`;
  const isBarred = compared.value.length >= MOST_COMPARED || !(result ?? isActive(job));
  return (
    <li>
      <label class="entry">
        <input
          type="checkbox"
          checked={checked}
          disabled={!checked && isBarred}
          onChange={() => toggleCompared(id)}
        />
        <span class="grow clip">{name}</span>
        <span class="hint figure">{isActive(job) ? "Searching…" : (outcome ?? "No plan")}</span>
      </label>
    </li>
  );
}

/** Offer the best plan for the money of each drawn proposal that has no such rival here. */
function Challenge({ study }: { study: Study }) {
  const chosen = compared.value;
  const challenge = useAction(async (scenario: Scenario) => {
    const made = await challengeScenario(study, scenario);
    toggleCompared(made.id);
    saved.reload();
  });
  const hasRival = (cost: number) =>
    chosen.some(({ optimize }) => optimize && Math.abs(optimize.budget - cost) <= 1e-6 * cost);
  const drawn = chosen.filter(
    ({ optimize, result }) => !optimize && result?.cost && !hasRival(result.cost),
  );
  if (!canEdit.value || chosen.length >= MOST_COMPARED) return null;
  return (
    <>
      {drawn.map((scenario) => (
        <button
          key={scenario.id}
          class="text-button row"
          disabled={challenge.busy}
          onClick={() => challenge.run(scenario)}
        >
          <Scale size={15} /> Add the best plan at the cost of {scenario.name}
        </button>
      ))}
      <Notice tone="error">{challenge.error}</Notice>
    </>
  );
}

function Viewpoint() {
  const chosen = compared.value;
  const name = (id: string) => chosen.find((one) => one.id === id)?.name;
  const others = chosen.filter((one) => one !== against.value).map(({ id }) => id);
  return (
    <div class="pair">
      <SelectField
        label="Compare against"
        choices={["", ...(chosen.length > 1 ? chosen.map(({ id }) => id) : [])]}
        describe={(id) => name(id) ?? "Today’s streets"}
        value={against.value?.id ?? ""}
        onChange={(id) => setDetails({ against: id || undefined })}
      />
      <SelectField
        label="On the map"
        choices={["", ...others]}
        describe={(id) => (id ? `Gains of ${name(id) ?? ""}` : "Their projects")}
        value={layer.value === "gains" ? (featured.value?.id ?? "") : ""}
        onChange={(id) => setDetails({ gains: id || undefined, layer: id ? "gains" : undefined })}
      />
    </div>
  );
}
