import type { Study } from "../../api/client";
import { createScenario, deleteCurve, type Curve } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { curvePoint } from "../../state/analysis/curves";
import { nameBestPlan } from "../../state/drafts/naming";
import { goTo, links, setDetails } from "../../state/route";
import { scenarios } from "../../state/store";
import { DeleteButton } from "../../ui/DeleteButton";
import { Form } from "../../ui/Form";
import { LeftOut } from "../../ui/LeftOut";
import { Notice } from "../../ui/Notice";
import {
  capitalize,
  count,
  describeCost,
  describeZoneUnit,
  formatCost,
  formatCostFigure,
  formatPercent,
  formatReach,
  formatShare,
  isComfort,
  labelUnit,
} from "../../words";
import { Progress } from "../Progress";
import { UnmatchedLists } from "../scenario/StudyChanges";
import { CurveChart } from "./CurveChart";

type Point = Curve["points"][number];

const pick = ({ budget }: Point) => setDetails({ budget: String(budget) });

export function CurvePanel({ study, curve }: { study: Study; curve: Curve }) {
  const chosen = curvePoint.value;
  const remove = async () => {
    await deleteCurve(study.id, curve.id);
    goTo(links.budgets(study.id), { replace: true });
  };
  return (
    <div class="block stack">
      <div class="title">
        <h2 class="grow">What more money buys</h2>
        {canEdit.value && (
          <DeleteButton
            name="this curve"
            consequence="Scenarios that were saved from it stay."
            onDelete={remove}
          />
        )}
      </div>
      <Progress
        study={study}
        job={curve.job}
        stopped="Stopped early. Some budgets may be missing, or could do better."
      />
      <Notice>{curve.study_changed && "The study has changed since this curve was made."}</Notice>
      <Notice tone="caution">
        {!curve.anchored && "This curve has no record of its streets. The map may show others."}
      </Notice>
      <UnmatchedLists unmatched={curve.unmatched} />
      {chosen && (
        <>
          <p>{curve.sentence}</p>
          <CurveChart study={study} curve={curve} chosen={chosen} onPick={pick} />
          <Chosen key={chosen.budget} study={study} curve={curve} point={chosen} />
          <Points study={study} curve={curve} chosen={chosen} />
          <LeftOut study={study} />
        </>
      )}
    </div>
  );
}

function Chosen({ study, curve, point }: { study: Study; curve: Curve; point: Point }) {
  const { budget, best, greedy, matching_budget, saving_percent } = point;
  const save = async () => {
    const { id } = await createScenario(study, {
      name: nameBestPlan(budget, study),
      projects: best.projects,
      signals: best.signals,
      edits: curve.edits,
      settings: curve.settings,
    });
    scenarios.reload();
    goTo(links.scenario(study.id, id));
  };
  return (
    <section class="sketch-card stack tight" aria-label="Chosen budget">
      <h3>
        On the map: {count(best.projects.length, "project")}
        {study.one_budget &&
          best.signals.length > 0 &&
          ` and ${count(best.signals.length, "crossing")}`}{" "}
        for {describeCost(budget, study)}
      </h3>
      {curve.ceiling ? <p>{describePoint(curve, best.reach, curve.ceiling)}</p> : null}
      <p>
        {matching_budget !== null && saving_percent
          ? `A plan for ${describeCost(matching_budget, study)} gains as much as ${formatCost(greedy.cost, study)} spent one project at a time: ${formatShare(saving_percent / 100)} less money.`
          : "At this budget, no cheaper plan was found that matches picking one at a time."}
      </p>
      {canEdit.value && <Form action="Save this plan as a scenario" onSubmit={save} />}
    </section>
  );
}

function describePoint(curve: Curve, reach: number, ceiling: number): string {
  const share = (amount: number) => formatShare(Math.min(amount / ceiling, 1));
  const shares = `${share(curve.today)} to ${share(reach)} of what it would be if every street were calm`;
  if (isComfort(curve)) return `The comfort of routes goes from ${shares}.`;
  const amounts = `${formatReach(curve.today, curve)} to ${formatReach(reach, curve)}`;
  return `${capitalize(describeZoneUnit(curve))} go from ${amounts}, or from ${shares}.`;
}

function Points({ study, curve, chosen }: { study: Study; curve: Curve; chosen: Point }) {
  const write = ({ percent, reach }: Point["best"]) =>
    formatPercent(percent) ?? formatReach(reach, curve);
  return (
    <table class="table picks" aria-label="Gain by budget">
      <thead>
        <tr>
          <th>{labelUnit("Budget", study)}</th>
          <th class="figure">Best plan</th>
          <th class="figure">One at a time</th>
          <th class="figure">Cheapest match</th>
        </tr>
      </thead>
      <tbody>
        {curve.points.map((point) => (
          <tr key={point.budget}>
            <th scope="row">
              <button aria-pressed={point === chosen} onClick={() => pick(point)}>
                {formatCost(point.budget, study)}
              </button>
            </th>
            <td class="figure">{write(point.best)}</td>
            <td class="figure">{write(point.greedy)}</td>
            <td class="figure">
              {point.matching_budget === null
                ? "–"
                : formatCostFigure(point.matching_budget, study)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
