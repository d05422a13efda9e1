import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { startCurve } from "../../api/scenarios";
import { guessCost, sendCost, typeCost } from "../../costs";
import { canEdit } from "../../state/access";
import { curve, curves } from "../../state/analysis/curves";
import { buildStart, buildTerms, readDraft } from "../../state/drafts/draft";
import { goTo, links } from "../../state/route";
import { isActive } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { CostField, NumberField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { count, describeCost, formatDate } from "../../words";
import { ReadOnly } from "../ReadOnly";
import { SecondsField } from "../SecondsField";
import { Who } from "../who/Who";
import { CurvePanel } from "./CurvePanel";

export function BudgetsPanel({ study, isOpen }: { study: Study; isOpen: boolean }) {
  if (isOpen) {
    return (
      <Loaded
        resource={curve}
        what="this curve"
        wayOut={<a href={links.budgets(study.id)}>See the saved curves</a>}
      >
        {(open) => <CurvePanel study={study} curve={open} />}
      </Loaded>
    );
  }
  return (
    <>
      <div class="block stack">
        <h2>What does more money buy?</h2>
        <p class="hint">
          Lanewise plans a range of budgets in one go and draws gain against budget, beside the
          usual way of picking the best-value project one at a time.
        </p>
        {canEdit.value ? <CurveForm study={study} /> : <ReadOnly to="work out a new curve" />}
      </div>
      <SavedCurves study={study} />
    </>
  );
}

function CurveForm({ study }: { study: Study }) {
  const draft = readDraft(study);
  const twice = 2 * guessCost(draft.budget, study);
  const [most, setMost] = useState(twice ? typeCost(twice, study) : "");
  const [steps, setSteps] = useState("8");
  const [seconds, setSeconds] = useState("");
  const start = async () => {
    const { id } = await startCurve(study.id, {
      ...buildStart(draft),
      ...buildTerms(draft),
      max_budget: sendCost(most),
      steps: Number(steps),
      seconds: seconds ? Number(seconds) : null,
    });
    goTo(links.budgets(study.id, id));
  };
  const terms = [
    draft.keep.length && count(draft.keep.length, "kept project"),
    draft.keep_signals.length && count(draft.keep_signals.length, "kept crossing"),
    draft.avoid.length && count(draft.avoid.length, "ruled-out project"),
    draft.edits.length && count(draft.edits.length, "drawn change"),
    sendCost(draft.site_cost) && "the cost of work sites",
    draft.lanes_only
      ? "no stand-alone crossings"
      : Number(draft.signal_budget) &&
        (study.one_budget ? "the limit on crossings" : "the signal budget"),
  ].filter(Boolean);
  return (
    <Form action="Draw the curve" primary onSubmit={start}>
      <div class="pair">
        <CostField
          label="Largest budget"
          unit={study.cost_unit}
          required
          value={most}
          onChange={setMost}
        />
        <NumberField
          label="Steps on the way"
          whole
          required
          min={2}
          max={24}
          value={steps}
          onChange={setSteps}
        />
      </div>
      <Who study={study} />
      {terms.length > 0 && (
        <Notice>
          It also follows what is set under <a href={links.plan(study.id)}>Optimize</a>:{" "}
          {terms.join(", ")}.
        </Notice>
      )}
      <Disclosure title="Advanced settings">
        <SecondsField value={seconds} onChange={setSeconds} />
      </Disclosure>
    </Form>
  );
}

function SavedCurves({ study }: { study: Study }) {
  const saved = curves.data.value ?? [];
  if (!saved.length) return null;
  return (
    <section class="block ruled">
      <h3>Saved curves</h3>
      <ul class="list" aria-label="Saved curves">
        {saved.map(({ id, budgets, what, settings, job }) => (
          <li key={id}>
            <a class="entry" href={links.budgets(study.id, id)}>
              <span class="two-lines grow">
                Up to {describeCost(budgets.at(-1) ?? 0, study)}
                <span class="hint">
                  {what} in {settings.minutes} min · {formatDate(job.created_at)}
                </span>
              </span>
              {isActive(job) && <span class="badge">Searching</span>}
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
