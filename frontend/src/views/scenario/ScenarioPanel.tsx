import { links, TABS, type Tab } from "../../state/route";
import { isActive } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { CaseLink, CasePanel } from "../case/CasePanel";
import { Adoption } from "../corrections/Adoption";
import { Blockers } from "../draw/Blockers";
import { FairnessPanel } from "../fairness/FairnessPanel";
import { Progress } from "../Progress";
import { Checks } from "../sure/Checks";
import { HowClose } from "../sure/HowClose";
import { HowSure, InBrief } from "../sure/HowSure";
import { Assumptions } from "./Assumptions";
import { Exports } from "./Exports";
import { Gain } from "./Gain";
import { LongDetours } from "./LongDetours";
import { NextSteps } from "./NextSteps";
import { NoRegret } from "./NoRegret";
import { Notes } from "./Notes";
import { Phases } from "./Phases";
import { PlannedProjects } from "./PlannedProjects";
import { ScenarioTitle } from "./ScenarioTitle";
import { OutOfDate, UnmatchedLists } from "./StudyChanges";
import type { ScenarioProps } from "./props";

const TAB_WORDS: Record<(typeof TABS)[number], string> = {
  projects: "Plan",
  checks: "Checks",
  phases: "Phases",
  fairness: "Fairness",
  "no-regret": "No regrets",
  export: "Export",
};

export function ScenarioPanel({ tab, ...props }: ScenarioProps & { tab: Tab }) {
  const { study, scenario } = props;
  const isReady = scenario.result && !isActive(scenario.job);
  const open = isReady ? tab : "projects";
  if (open === "case") return <CasePanel {...props} />;
  return (
    <>
      <header class="scenario-head">
        <ScenarioTitle {...props} />
        {isReady && (
          <nav class="tabs" aria-label="Scenario">
            {TABS.map((name) => (
              <a
                key={name}
                href={links.scenario(study.id, scenario.id, name)}
                aria-current={name === open}
              >
                {TAB_WORDS[name]}
              </a>
            ))}
          </nav>
        )}
      </header>
      <OutOfDate {...props} />
      {open === "projects" ? (
        <Overview {...props} />
      ) : (
        <div class="block stack">
          {open === "checks" && <Checks {...props} />}
          {open === "phases" && <Phases {...props} />}
          {open === "fairness" && <FairnessPanel study={study} hasPlan />}
          {open === "no-regret" && <NoRegret {...props} />}
          {open === "export" && <Exports {...props} />}
        </div>
      )}
    </>
  );
}

function Overview(props: ScenarioProps) {
  const { study, scenario } = props;
  const { job, result } = scenario;
  const stopped = result
    ? "Stopped early. This is the best plan found by then; a full search may do better."
    : "Stopped before any plan was found.";
  return (
    <>
      <div class="block stack">
        {scenario.adopted && <Adoption {...props} />}
        <Progress study={study} job={job} stopped={stopped} />
        {result && <Gain {...props} result={result} />}
        <InBrief />
        <Notice>{result?.swaps?.sentence}</Notice>
        <Notice>{result?.price?.sentence}</Notice>
        {result?.notes.map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
      </div>
      <UnmatchedLists unmatched={scenario.unmatched} />
      {result && <PlannedProjects study={study} result={result} />}
      <div class="block ruled stack">
        {result && !isActive(job) && <HowSure {...props} />}
        <HowClose {...props} />
        {!isActive(job) && <LongDetours {...props} />}
        <Blockers study={study} />
        {result && !isActive(job) && <CaseLink {...props} />}
        {!isActive(job) && <NextSteps {...props} />}
        {result && !scenario.adopted && !isActive(job) && <Adoption {...props} />}
        <Notes {...props} />
      </div>
      <Assumptions {...props} />
    </>
  );
}
