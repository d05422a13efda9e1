import { CircleCheckBig, Landmark } from "lucide-preact";
import type { Edit, Result, Study } from "../../api/client";
import { adoptScenario, withdrawAdoptedPlan, type Adopted } from "../../api/corrections";
import { canEdit } from "../../state/access";
import { adoptedPlan, markBuilt } from "../../state/study/corrections";
import { links } from "../../state/route";
import { reloadScenarios } from "../../state/store";
import { showFailure, toast } from "../../state/toast";
import { Answer } from "../../ui/Answer";
import { Facts } from "../../ui/Facts";
import { IconButton } from "../../ui/IconButton";
import { useAction } from "../../ui/hooks/useAction";
import { count, describeCost, formatCost, formatDay, formatShare } from "../../words";
import type { ScenarioProps } from "../scenario/props";

const findShare = ({ cost, cost_done, signals, signals_done }: Adopted) =>
  cost ? cost_done / cost : signals_done / (signals || 1);

function Meter({ plan }: { plan: Adopted }) {
  return (
    <div class="meter" aria-hidden="true">
      <span style={{ width: `${100 * findShare(plan)}%` }} />
    </div>
  );
}

/** On a scenario: how much of it is done if it is the city's plan, or else a way to make it so. */
export function Adoption({ study, scenario }: ScenarioProps) {
  const other = adoptedPlan.data.value;
  const change = useAction((work: () => Promise<unknown>) =>
    work().then(reloadScenarios, showFailure),
  );
  const adopt = async () => {
    await adoptScenario(study.id, scenario.id);
    if (other) toast.value = { text: `This is the adopted plan, in place of “${other.name}”.` };
  };
  if (!scenario.adopted) {
    const { projects = [], signals = [], edits = [] } = scenario.result ?? {};
    const lines = edits.filter(({ kind }) => kind === "works");
    if (!canEdit.value || !(projects.length + signals.length + lines.length)) return null;
    return (
      <button class="text-button row" disabled={change.busy} onClick={() => change.run(adopt)}>
        <Landmark size={15} /> Adopt as the city’s plan
      </button>
    );
  }
  return (
    <section class="adopted stack tight" aria-label="Adopted plan">
      <div class="row">
        <h3 class="grow">Adopted{other && ` ${formatDay(other.adopted_at)}`}</h3>
        {canEdit.value && (
          <button
            class="text-button"
            onClick={() => change.run(() => withdrawAdoptedPlan(study.id))}
          >
            Withdraw
          </button>
        )}
      </div>
      <Answer to={adoptedPlan} doing="Working out how much is done">
        {(plan) =>
          plan && (
            <div class="stack tight">
              <Meter plan={plan} />
              <Facts
                of={{
                  "Projects done": plan.projects && `${plan.projects_done} of ${plan.projects}`,
                  "Signals done": plan.signals && `${plan.signals_done} of ${plan.signals}`,
                  "Cost done":
                    plan.cost &&
                    `${formatCost(plan.cost_done, study)} of ${describeCost(plan.cost, study)}`,
                  "Gain so far":
                    plan.gain_share !== null && `${formatShare(plan.gain_share)} of the plan’s`,
                  "Not in the study": plan.lost,
                }}
              />
            </div>
          )
        }
      </Answer>
    </section>
  );
}

/** One line for the first screen, and nothing until a plan is adopted. */
export function AdoptedLink({ study }: { study: Study }) {
  const plan = adoptedPlan.data.value;
  if (!plan) return null;
  const done = plan.projects
    ? `${plan.projects_done} of ${plan.projects}`
    : `${plan.signals_done} of ${count(plan.signals, "signal")}`;
  return (
    <a class="adopted stack tight" href={links.scenario(study.id, plan.scenario)}>
      <span>
        <strong>Adopted plan:</strong> {done} done
        {plan.gain_share !== null && `, ${formatShare(plan.gain_share)} of its gain`}
      </span>
      <Meter plan={plan} />
    </a>
  );
}

interface BuiltProps {
  study: Study;
  works: Parameters<typeof markBuilt>[1];
  /** Makes it a small button, for the row of this name. */
  name?: string;
}

export function BuiltButton({ study, works, name }: BuiltProps) {
  const { busy, run } = useAction(() => markBuilt(study, works).catch(showFailure));
  if (!canEdit.value) return null;
  return name ? (
    <IconButton
      icon={CircleCheckBig}
      label={`Mark as built: ${name}`}
      disabled={busy}
      onClick={run}
    />
  ) : (
    <button class="text-button row" aria-busy={busy} onClick={run}>
      {busy ? <span class="spinner" /> : <CircleCheckBig size={15} />} Mark as built
    </button>
  );
}

/** For a drawn line that still has something to build. */
export function EditBuiltButton(props: {
  study: Study;
  edit?: Edit;
  applied?: Result["applied"][number];
}) {
  const { study, edit, applied } = props;
  if (edit?.kind !== "works" || !(applied?.geometry ?? applied?.crossings.length)) return null;
  const works = { links: edit.links, signals: edit.crossings };
  return <BuiltButton study={study} works={works} name={applied.name} />;
}
