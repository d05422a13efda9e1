import { Scan } from "lucide-preact";
import type { Result, Study } from "../../api/client";
import { lookAtPlan } from "../../map/camera";
import { corridors, isRanked, worth } from "../../state/analysis/explain";
import { readDetail, setDetails } from "../../state/route";
import { planned, settled } from "../../state/shown";
import { findProjects, projects } from "../../state/store";
import { Answer } from "../../ui/Answer";
import { IconButton } from "../../ui/IconButton";
import { Loaded } from "../../ui/Loaded";
import { count, formatSigned } from "../../words";
import { ProjectRow } from "../ProjectRow";
import { Corridors, countCorridors, NewSignals, OfferBuilt, PlannedEdit } from "./Corridors";

export function PlannedProjects({ study, result }: { study: Study; result: Result }) {
  const { swaps } = result;
  // Corridors are worked out once the search has ended.
  const isGrouped = Boolean(settled.value) && !readDetail("order");
  const grouped = corridors.data.value?.corridors;
  const isListed = (index: number) =>
    !grouped || grouped.some(({ edits }) => edits.includes(index));
  const applied = [...result.applied.keys()].filter((index) => !(isGrouped && isListed(index)));
  const signals = isGrouped ? [] : result.signals;
  const hasWorks = planned.value.length > 0 || (isGrouped && Boolean(grouped?.length));
  return (
    <Loaded resource={projects} what="the projects">
      {() => (
        <>
          {swaps && <Swapped title="Swapped in" ids={swaps.added} />}
          {swaps && <Swapped title="Swapped out" ids={swaps.removed} />}
          {hasWorks && <ToBuild study={study} result={result} isGrouped={isGrouped} />}
          {applied.length + signals.length > 0 && (
            <section class="block divided">
              <h3>Other changes</h3>
              <ul class="list" aria-label="Other changes">
                {applied.map((index) => (
                  <PlannedEdit key={index} study={study} result={result} index={index} />
                ))}
                <NewSignals study={study} nodes={signals} />
              </ul>
            </section>
          )}
        </>
      )}
    </Loaded>
  );
}

const ORDERS = [
  { order: undefined, label: "Corridors" },
  { order: "cost", label: "Projects by cost" },
  { order: "worth", label: "By worth" },
];

interface Props {
  study: Study;
  result: Result;
  isGrouped: boolean;
}

function ToBuild({ study, result, isGrouped }: Props) {
  const { headline } = result;
  const ranked = isRanked.value && settled.value;
  const unit = headline.what === "trips" ? "% of trips" : headline.what;
  return (
    <section class="block divided stack tight">
      <div class="list-head">
        <h3>
          {isGrouped ? countCorridors() : `${count(planned.value.length, "project")} to build`}
        </h3>
        <IconButton icon={Scan} label="Show the whole plan" onClick={lookAtPlan} />
        <span class="hint clip">
          {ranked
            ? `${unit} lost without it${worth.data.value?.estimated ? ", roughly" : ""}`
            : !isGrouped && study.cost_unit}
        </span>
      </div>
      {settled.value && planned.value.length > 1 && (
        <div class="segments" role="group" aria-label="Order">
          {ORDERS.map(({ order, label }) => (
            <button
              key={label}
              aria-pressed={order === readDetail("order")}
              onClick={() => setDetails({ order })}
            >
              {label}
            </button>
          ))}
        </div>
      )}
      {isGrouped ? (
        <Corridors study={study} result={result} />
      ) : ranked ? (
        <Answer to={worth} doing="Scoring the plan without each project">
          {({ projects: rows }) => (
            <ul class="list" aria-label="Projects to build">
              {rows.flatMap(({ project, reach }) =>
                findProjects([project]).map((one) => (
                  <ProjectRow key={one.id} project={one} figure={formatSigned(-reach)}>
                    <OfferBuilt study={study} project={one} />
                  </ProjectRow>
                )),
              )}
            </ul>
          )}
        </Answer>
      ) : (
        <ul class="list" aria-label="Projects to build">
          {planned.value.map((project) => (
            <ProjectRow key={project.id} project={project}>
              <OfferBuilt study={study} project={project} />
            </ProjectRow>
          ))}
        </ul>
      )}
    </section>
  );
}

function Swapped({ title, ids }: { title: string; ids: string[] }) {
  if (!ids.length) return null;
  return (
    <section class="block divided">
      <h3>{title}</h3>
      <ul class="list short" aria-label={title}>
        {findProjects(ids).map((project) => (
          <ProjectRow key={project.id} project={project} />
        ))}
      </ul>
    </section>
  );
}
