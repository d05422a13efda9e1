import { useState } from "preact/hooks";
import type { Scenario } from "../../api/client";
import { rescoreScenario } from "../../api/scenarios";
import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { canEdit } from "../../state/access";
import { isDone } from "../../state/shown";
import { isActive, reloadScenarios } from "../../state/store";
import { Form } from "../../ui/Form";
import type { ScenarioProps } from "./props";

type Unmatched = Scenario["unmatched"][number];

const SHOWN_AT_FIRST = 4;
const ROLES: Partial<Record<Unmatched["used_in" | "kind"], string>> = {
  keep: "Kept",
  avoid: "Ruled-out project",
  no_regret: "In other near-best plans",
  path: "New bridge or path",
  stress: "Change of stress",
  cost: "Change of cost",
};

/** Says that a result is out of date, and offers to score it again. */
export function OutOfDate({ study, scenario }: ScenarioProps) {
  const { study_changed, anchored, result, job } = scenario;
  if (!study_changed) return null;
  const rescore = async () => {
    await rescoreScenario(study.id, scenario.id, !anchored).finally(reloadScenarios);
  };
  return (
    <div class="block stale stack tight">
      <p role="note">
        <strong>Out of date.</strong> The study has changed since these figures were worked out.
        {!anchored &&
          " This scenario has no record of its streets, so the map may show others than you chose. Check each one."}
      </p>
      {canEdit.value && result && !isActive(job) && (
        <Form
          action={anchored ? "Score it again" : "These are the streets: score it again"}
          onSubmit={rescore}
        />
      )}
    </div>
  );
}

/** What the study's changes took out of a plan, and what they left no need for. */
export function UnmatchedLists({ unmatched }: { unmatched: Unmatched[] }) {
  return (
    <>
      <Places
        title="No longer matches"
        hint="Left out for now"
        places={unmatched.filter((place) => !isDone(place))}
      />
      <Places title="Already done" places={unmatched.filter(isDone)} />
    </>
  );
}

function Places({ title, hint, places }: { title: string; hint?: string; places: Unmatched[] }) {
  const [showsAll, setShowsAll] = useState(false);
  if (!places.length) return null;
  const shown = showsAll ? places : places.slice(0, SHOWN_AT_FIRST);
  return (
    <div class="block">
      <div class="list-head">
        <h3>{title}</h3>
        <span class="hint">{hint}</span>
      </div>
      <ul class="list" aria-label={title}>
        {shown.map(({ name, kind, used_in, sentence, geometry }, index) => (
          <li key={index}>
            <button
              type="button"
              class="entry"
              disabled={!geometry}
              onClick={() => lookAt([readLines(geometry)], { around: true })}
            >
              <span class="two-lines grow">
                <span>{name}</span>
                <span class="hint">
                  {[ROLES[used_in] ?? ROLES[kind], sentence].filter(Boolean).join(". ")}
                </span>
              </span>
            </button>
          </li>
        ))}
      </ul>
      {shown.length < places.length && (
        <button type="button" class="button" onClick={() => setShowsAll(true)}>
          Show all {places.length}
        </button>
      )}
    </div>
  );
}
