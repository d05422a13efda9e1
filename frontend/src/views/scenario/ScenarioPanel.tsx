import { SlidersHorizontal } from "lucide-preact";
import type { Scenario, Study } from "../../api/client";
import { copyToDraft } from "../../state/draft";
import { goTo, links } from "../../state/route";
import { isActive } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { Assumptions } from "./Assumptions";
import { Gain } from "./Gain";
import { PlannedProjects } from "./PlannedProjects";
import { Progress } from "./Progress";
import { ScenarioTitle } from "./ScenarioTitle";

export function ScenarioPanel({ study, scenario }: { study: Study; scenario: Scenario }) {
  const { job, result } = scenario;
  const running = isActive(job);
  const adjust = () => {
    copyToDraft(study, scenario);
    goTo(links.plan(study.id));
  };
  return (
    <>
      <div class="block stack">
        <ScenarioTitle study={study} scenario={scenario} />
        {job && running && <Progress study={study} job={job} />}
        {job?.state === "failed" && <Notice tone="error">The search failed. {job.error}</Notice>}
        {job?.state === "cancelled" && (
          <Notice>
            {result
              ? "Stopped early. This is the best plan found by then; a full search may do better."
              : "Stopped before any plan was found."}
          </Notice>
        )}
        {result && <Gain study={study} scenario={scenario} result={result} />}
        {result?.notes.map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
        {!running && (
          <button class="button" onClick={adjust}>
            <SlidersHorizontal size={15} /> Adjust and plan again
          </button>
        )}
      </div>
      {result && <PlannedProjects study={study} />}
      <Assumptions study={study} scenario={scenario} />
    </>
  );
}
