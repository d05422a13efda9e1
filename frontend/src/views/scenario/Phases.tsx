import { useState } from "preact/hooks";
import type { Scenario, Study } from "../../api/client";
import { startPhases } from "../../api/scenarios";
import { sendCost, typeCost } from "../../costs";
import { canEdit } from "../../state/access";
import { readSeconds } from "../../state/drafts/draft";
import { setDetails } from "../../state/route";
import { phasing } from "../../state/shown";
import { findProjects, isActive, reloadScenarios } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { CostField, NumberField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import {
  count,
  describeYear,
  formatCostFigure,
  formatNumber,
  formatPercent,
  isMoney,
  labelUnit,
} from "../../words";
import { Progress } from "../Progress";
import { ProjectRow } from "../ProjectRow";
import { ReadOnly } from "../ReadOnly";
import type { ScenarioProps } from "./props";

const MOST_YEARS = 20;

export function Phases(props: ScenarioProps) {
  const { phases, phases_job } = props.scenario;
  const mayAsk = canEdit.value && !isActive(phases_job);
  return (
    <>
      <h3>In what order should we build it?</h3>
      <Progress
        study={props.study}
        job={phases_job}
        stopped="Stopped early. A full search may find a better order."
      />
      {phases && <Years study={props.study} phases={phases} />}
      {phases && mayAsk && (
        <Disclosure title="Change the yearly budgets">
          <PhasesForm {...props} />
        </Disclosure>
      )}
      {!phases && mayAsk && (
        <>
          <p class="hint">
            Give each year’s budget. The projects that do the most come first, and money left over
            is carried into the next year.
          </p>
          <PhasesForm {...props} />
        </>
      )}
      {!phases && !canEdit.value && <ReadOnly to="phase a plan" />}
    </>
  );
}

function PhasesForm({ study, scenario }: ScenarioProps) {
  const saved = scenario.phases?.years;
  const [years, setYears] = useState(String(saved?.length ?? 3));
  const [first, setFirst] = useState(String(saved?.[0]?.year ?? new Date().getFullYear() + 1));
  const [typed, setTyped] = useState(saved?.map(({ budget }) => typeCost(budget, study)) ?? []);
  const length = Math.min(MOST_YEARS, Math.max(1, Math.floor(Number(years))));
  // Rounded up, so that equal years pay for the whole plan.
  const share = (scenario.result?.cost ?? 0) / length;
  const step =
    isMoney(study.cost_unit) && share >= 100 ? 10 ** Math.floor(Math.log10(share) - 2) : 0;
  const even = typeCost(
    step ? Math.ceil(share / step) * step : Math.ceil(100 * share) / 100,
    study,
  );
  const budgets = Array.from({ length }, (_, index) => typed[index] ?? even);
  const start = async () => {
    await startPhases(study.id, scenario.id, {
      budgets: budgets.map(sendCost),
      first_year: Number(first),
      seconds: readSeconds(study),
    });
    setDetails({ year: undefined });
    reloadScenarios();
  };
  const changeYears = (value: string) => {
    setYears(value);
    setTyped([]);
  };
  return (
    <Form action="Phase the plan" primary onSubmit={start}>
      <div class="pair">
        <NumberField
          label="Number of years"
          whole
          required
          min={1}
          max={MOST_YEARS}
          value={years}
          onChange={changeYears}
        />
        <NumberField
          label="First year"
          whole
          required
          min={1}
          max={9999}
          value={first}
          onChange={setFirst}
        />
        {budgets.map((budget, index) => (
          <CostField
            key={index}
            label={describeYear(Number(first) + index)}
            unit={study.cost_unit}
            required
            value={budget}
            onChange={(value) => setTyped(budgets.with(index, value))}
          />
        ))}
      </div>
    </Form>
  );
}

function Years({ study, phases }: { study: Study; phases: NonNullable<Scenario["phases"]> }) {
  const now = phasing.value?.reached.at(-1);
  const list = (title: string, ids: string[], crossings = 0) => (
    <section>
      <div class="list-head">
        <h3>{title}</h3>
        <span class="hint clip">{labelUnit("", study)}</span>
      </div>
      <ul class="list" aria-label={title}>
        {findProjects(ids).map((project) => (
          <ProjectRow key={project.id} project={project} />
        ))}
      </ul>
      {crossings > 0 && (
        <p class="hint">{count(crossings, "stand-alone crossing")}, marked on the map.</p>
      )}
      {!ids.length && !crossings && (
        <p class="hint">No project fits this year’s money, so it is carried over.</p>
      )}
    </section>
  );
  return (
    <>
      <p>{phases.sentence}</p>
      <table class="table picks" aria-label="Phases">
        <thead>
          <tr>
            <th>Year</th>
            <th>Builds</th>
            <th class="figure">Cost</th>
            <th class="figure">Gain so far</th>
          </tr>
        </thead>
        <tbody>
          {phases.years.map((row) => (
            <tr key={row.year}>
              <th scope="row">
                <button
                  aria-pressed={row === now}
                  onClick={() => setDetails({ year: String(row.year) })}
                >
                  {describeYear(row.year)}
                </button>
              </th>
              <td>
                {count(row.projects.length, "project")}
                {study.one_budget &&
                  row.signals.length > 0 &&
                  `, ${count(row.signals.length, "crossing")}`}
              </td>
              <td class="figure">{formatCostFigure(row.cost, study)}</td>
              <td class="figure">{formatPercent(row.percent) ?? formatNumber(row.reach)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {now && list(`Built in ${describeYear(now.year)}`, now.projects, now.signals.length)}
      {phases.unfunded.length > 0 && list("Not paid for by these budgets", phases.unfunded)}
    </>
  );
}
