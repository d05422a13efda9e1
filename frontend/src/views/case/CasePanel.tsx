import { ArrowLeft, ChevronRight, Presentation } from "lucide-preact";
import { links } from "../../state/route";
import { ReportButtons } from "../report/ReportButtons";
import { WhoRides } from "../flows/WhoRides";
import type { ScenarioProps } from "../scenario/props";
import { OutOfDate } from "../scenario/StudyChanges";
import { Benefits } from "./Benefits";
import { Collisions } from "./Collisions";
import { NewTrips } from "./NewTrips";
import { CaseSection } from "./CaseSection";
import "./case.css";

/** What a council or a funder asks of a plan: the report, who will ride, safety and worth. */
export function CasePanel(props: ScenarioProps) {
  const { study, scenario } = props;
  return (
    <div class="case">
      <header class="block stack tight">
        <a class="text-button row" href={links.scenario(study.id, scenario.id)}>
          <ArrowLeft size={14} /> <span class="grow">{scenario.name}</span>
        </a>
        <h2>Make the case</h2>
      </header>
      <OutOfDate {...props} />
      <CaseSection title="The report">
        <ReportButtons {...props} />
      </CaseSection>

      <NewTrips study={study} />

      <WhoRides />

      <Collisions study={study} />

      <Benefits {...props} />
    </div>
  );
}

/** The way in, from the plan's own panel. */
export function CaseLink({ study, scenario }: ScenarioProps) {
  return (
    <a class="choice case-link" href={links.scenario(study.id, scenario.id, "case")}>
      <Presentation size={20} strokeWidth={1.7} />
      <span class="two-lines grow">
        Make the case <span class="hint">New trips, safety, value for money and the report</span>
      </span>
      <ChevronRight size={16} />
    </a>
  );
}
