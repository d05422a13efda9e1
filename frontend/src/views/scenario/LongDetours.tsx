import { createScenario } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { nameApart } from "../../state/drafts/naming";
import { goTo, links } from "../../state/route";
import { scenarios } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import type { ScenarioProps } from "./props";

const LONG_DETOUR = 1.25;

/** How much of the gain needs roundabout rides, and the same request with those ruled out. */
export function LongDetours({ study, scenario }: ScenarioProps) {
  const { name, settings, optimize, result } = scenario;
  const again = useAction(async () => {
    if (!result) return;
    const signal_budget = study.one_budget ? 0 : result.signal_cost;
    const { id } = await createScenario(study, {
      name: nameApart(name, ", no long detours"),
      settings: { ...settings, detour: LONG_DETOUR },
      edits: result.edits,
      optimize: optimize ?? { budget: result.cost, signal_budget },
    });
    scenarios.reload();
    goTo(links.scenario(study.id, id));
  });
  const percent = Math.round(100 * (result?.detour_share ?? 0));
  if (!percent) return null;
  return (
    <>
      <p class="hint">
        {percent}% of the gain comes from rides over {LONG_DETOUR} times the quickest route.{" "}
        {canEdit.value && !scenario.study_changed && (
          <button class="text-button" disabled={again.busy} onClick={() => again.run()}>
            Plan again without them
          </button>
        )}
      </p>
      <Notice tone="error">{again.error}</Notice>
    </>
  );
}
