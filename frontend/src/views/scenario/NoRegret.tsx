import { useState } from "preact/hooks";
import type { Scenario } from "../../api/client";
import { startNoRegret } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { findProjects, isActive, reloadScenarios } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { CheckField, TextField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { describeColumn, formatShare } from "../../words";
import { Progress } from "../Progress";
import { ProjectRow } from "../ProjectRow";
import { ReadOnly } from "../ReadOnly";
import { SecondsField } from "../SecondsField";
import type { ScenarioProps } from "./props";

export function NoRegret(props: ScenarioProps) {
  const { no_regret: found, no_regret_job: job } = props.scenario;
  const mayAsk = canEdit.value && !isActive(job);
  return (
    <>
      <h3>Which projects are a safe bet?</h3>
      <Progress
        study={props.study}
        job={job}
        stopped="Stopped early, so fewer plans were counted."
      />
      {found && <Shares found={found} />}
      {found && mayAsk && (
        <Disclosure title="Try other assumptions">
          <NoRegretForm {...props} />
        </Disclosure>
      )}
      {!found && mayAsk && (
        <>
          <p class="hint">
            Lanewise plans this budget many times over, for shorter and longer rides and for other
            destinations. A project that is chosen nearly every time is one that you are unlikely to
            regret.
          </p>
          <NoRegretForm {...props} />
        </>
      )}
      {!found && !canEdit.value && <ReadOnly to="test a plan’s projects" />}
    </>
  );
}

function NoRegretForm({ study, scenario: { id, settings } }: ScenarioProps) {
  const around = [2 / 3, 1, 4 / 3].map((share) => Math.ceil(share * settings.minutes));
  const [minutes, setMinutes] = useState([...new Set(around)].join(", "));
  const offered = study.counts.trips === null ? study.opportunities : [];
  const [chosen, setChosen] = useState(
    offered.filter((name) => [settings.opportunity, "population"].includes(name)),
  );
  const [seconds, setSeconds] = useState("");
  const start = async () => {
    await startNoRegret(study.id, id, {
      minutes: minutes.match(/\d+(\.\d+)?/g)?.map(Number),
      opportunities: chosen.length ? chosen : [settings.opportunity],
      seconds: seconds ? Number(seconds) : null,
    });
    reloadScenarios();
  };
  return (
    <Form action="Find the safe bets" primary onSubmit={start}>
      <TextField
        label="Longest rides, in minutes"
        hint="Up to five, with commas between."
        value={minutes}
        onChange={setMinutes}
      />
      {offered.length > 1 && (
        <fieldset class="row wrap">
          <legend>Access to</legend>
          {offered.map((name) => (
            <CheckField
              key={name}
              label={describeColumn(name)}
              value={chosen.includes(name)}
              onChange={(on) =>
                setChosen(offered.filter((one) => (one === name ? on : chosen.includes(one))))
              }
            />
          ))}
        </fieldset>
      )}
      <SecondsField value={seconds} onChange={setSeconds} />
    </Form>
  );
}

function Shares({ found }: { found: NonNullable<Scenario["no_regret"]> }) {
  const list = (title: string, inPlan: boolean) => {
    const rows = found.projects.filter(({ in_plan }) => in_plan === inPlan);
    if (!rows.length) return null;
    return (
      <section>
        <div class="list-head">
          <h3>{title}</h3>
          <span class="hint">How often chosen</span>
        </div>
        <ul class="list" aria-label={title}>
          {rows.flatMap(({ project, share }) =>
            findProjects([project]).map((one) => (
              <ProjectRow key={one.id} project={one} figure={<Share share={share} />} />
            )),
          )}
        </ul>
      </section>
    );
  };
  const listTried = (key: "minutes" | "opportunity") =>
    new Intl.ListFormat("en-GB").format(new Set(found.variants.map((one) => String(one[key]))));
  return (
    <>
      <p>{found.sentence}</p>
      <p class="hint">
        Planned for access to {listTried("opportunity")}, within {listTried("minutes")} minutes.
      </p>
      {list("In this plan", true)}
      {list("Not in this plan", false)}
    </>
  );
}

function Share({ share }: { share: number }) {
  return (
    <span class="share">
      <span class="meter">
        <span style={{ width: `${100 * share}%` }} />
      </span>
      {formatShare(share)}
    </span>
  );
}
