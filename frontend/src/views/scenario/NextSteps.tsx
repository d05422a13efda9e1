import { Columns3, PenLine, Pin, Scale, SlidersHorizontal, Sparkles } from "lucide-preact";
import type { LucideIcon } from "lucide-preact";
import { improveScenario } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { challengeScenario } from "../../state/analysis/compare";
import { changeDraft, copyToDraft, readSeconds, setRule } from "../../state/drafts/draft";
import { editScenario } from "../../state/drafts/proposal";
import { nameApart } from "../../state/drafts/naming";
import { goTo, links } from "../../state/route";
import { scenarios } from "../../state/store";
import { toast } from "../../state/toast";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { count, countSignals, describeCost } from "../../words";
import type { ScenarioProps } from "./props";

/** What can be done with a finished scenario. Each leaves the scenario itself as it is. */
export function NextSteps({ study, scenario }: ScenarioProps) {
  const { id, result, optimize } = scenario;
  const improving = useAction(async (fresh: boolean) => {
    const made = await (fresh
      ? challengeScenario(study, scenario)
      : improveScenario(study.id, id, {
          name: nameApart(scenario.name, ", improved"),
          seconds: readSeconds(study),
        }));
    scenarios.reload();
    goTo(fresh ? links.compare(study.id, id, made.id) : links.scenario(study.id, made.id));
  });
  const edit = () => {
    editScenario(scenario);
    goTo(links.draw(study.id));
  };
  const adjust = () => {
    copyToDraft(study, scenario);
    goTo(links.plan(study.id));
  };
  const keep = () => {
    if (!result) return;
    adjust();
    setRule(study, result.projects, "keep");
    changeDraft(study, { keep_signals: result.signals });
    const signal_budget = study.one_budget ? "" : String(result.signal_cost);
    if (!optimize) changeDraft(study, { budget: "", signal_budget });
    const signals = result.signals.length
      ? ` and ${countSignals(result.signals.length, study)}`
      : "";
    const kept = `${count(result.projects.length, "project")}${signals} kept`;
    toast.value = {
      text: `${kept}. Set a budget above their ${describeCost(result.cost, study)}.`,
    };
  };
  const step = (Icon: LucideIcon, label: string, title: string, onClick: () => void) => (
    <button class="button" title={title} disabled={improving.busy} onClick={onClick}>
      <Icon size={15} /> {label}
    </button>
  );
  const mayPlan = canEdit.value;
  const canImprove = mayPlan && result && result.cost + result.signal_cost > 0;

  return (
    <>
      <div class="steps">
        {canImprove &&
          !optimize &&
          step(
            Scale,
            "Compare with the best plan at this cost",
            "Search afresh with the same money",
            () => improving.run(true),
          )}
        {mayPlan &&
          optimize &&
          step(
            SlidersHorizontal,
            "Adjust and plan again",
            "Copy its settings into a new search",
            adjust,
          )}
        {canImprove &&
          step(
            Sparkles,
            "Improve this plan",
            "Swap projects for better ones at the same cost",
            () => improving.run(false),
          )}
        {mayPlan &&
          result &&
          step(
            Pin,
            "Keep and add more",
            "Keep all of this plan, and optimize the rest of a larger budget",
            keep,
          )}
        {result && step(PenLine, "Edit on the map", "Add and remove projects by hand", edit)}
        {result &&
          step(Columns3, "Compare", "Set it beside other scenarios", () =>
            goTo(links.compare(study.id, id)),
          )}
      </div>
      <Notice tone="error">{improving.error}</Notice>
    </>
  );
}
