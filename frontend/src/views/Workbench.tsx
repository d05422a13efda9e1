import type { Study } from "../api/client";
import { links, route } from "../state/route";
import { scenario, scenarios } from "../state/store";
import { Loaded } from "../ui/Loaded";
import { MapView } from "./map/MapView";
import { PlanPanel } from "./plan/PlanPanel";
import { ScenarioList } from "./scenario/ScenarioList";
import { ScenarioPanel } from "./scenario/ScenarioPanel";

/** An open study: the map, and beside it the panel for the view in the address bar. */
export function Workbench({ study }: { study: Study }) {
  const { view } = route.value;
  const saved = scenarios.data.value?.length;
  return (
    <div class="workbench">
      <div class="panel">
        <nav class="tabs" aria-label="Study">
          <a href={links.plan(study.id)} aria-current={view === "plan"}>
            New plan
          </a>
          <a href={links.scenarios(study.id)} aria-current={view !== "plan"}>
            Scenarios {saved ? <span class="badge">{saved}</span> : null}
          </a>
        </nav>
        <div class="panel-body" key={view}>
          {view === "plan" && <PlanPanel study={study} />}
          {view === "scenarios" && (
            <Loaded resource={scenarios} what="the scenarios">
              {(list) => <ScenarioList study={study} scenarios={list} />}
            </Loaded>
          )}
          {view === "scenario" && (
            <Loaded
              resource={scenario}
              what="this scenario"
              wayOut={<a href={links.scenarios(study.id)}>See the saved scenarios</a>}
            >
              {(open) => <ScenarioPanel key={open.id} study={study} scenario={open} />}
            </Loaded>
          )}
        </div>
      </div>
      <MapView study={study} />
    </div>
  );
}
