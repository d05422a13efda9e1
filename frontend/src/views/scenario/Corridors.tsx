import { ChevronRight } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Result, Study } from "../../api/client";
import type { PlannedCorridor } from "../../api/questions";
import { lookAt } from "../../map/camera";
import { readLines, toPlace } from "../../map/shapes";
import { corridors } from "../../state/analysis/explain";
import type { Project } from "../../state/study/projects";
import { planned, settled } from "../../state/shown";
import { hovered, selected } from "../../state/store";
import { Answer } from "../../ui/Answer";
import { usePointing } from "../../ui/hooks/usePointing";
import { count, describeCost, formatLength, formatSigned } from "../../words";
import { BuiltButton, EditBuiltButton } from "../corrections/Adoption";
import { EditRow } from "../draw/EditRow";
import { SignalRows } from "../draw/SignalRows";
import { ProjectRow } from "../ProjectRow";
import { StillWorth } from "../sure/StillWorth";

// A plan of so few projects is shown with every corridor open.
const FEW_PROJECTS = 4;
// What follows the list must not be pushed far down by a long plan.
const SHOWN_AT_FIRST = 5;

export function countCorridors(): string {
  const listed = corridors.data.value?.corridors ?? [];
  const counts = ["corridor", "crossing"].flatMap((kind) => {
    const some = listed.filter((one) => one.kind === kind);
    return some.length ? count(some.length, kind) : [];
  });
  return counts.join(" and ") || "What to build";
}

export function Corridors({ study, result }: { study: Study; result: Result }) {
  const { what, subject } = result.headline;
  const unit = what === "trips" || what.startsWith("%") ? "%" : ` ${what.replaceAll("_", " ")}`;
  const [showsAll, setShowsAll] = useState(false);
  const isShown = ({ projects }: PlannedCorridor, at: number, all: unknown[]) =>
    showsAll ||
    at < SHOWN_AT_FIRST ||
    all.length === SHOWN_AT_FIRST + 1 ||
    projects.some((id) => id === selected.value?.id);
  return (
    <Answer to={corridors} doing="Grouping the plan into corridors">
      {({ corridors: listed }) => (
        <>
          <ul class="corridors" aria-label="Corridors and crossings">
            {listed.filter(isShown).map((corridor) => (
              <Corridor key={corridor.name} {...{ study, result, corridor, unit }} />
            ))}
          </ul>
          {!listed.every(isShown) && (
            <button type="button" class="button" onClick={() => setShowsAll(true)}>
              Show all {listed.length}
            </button>
          )}
          {listed.length > 1 && (
            <p class="hint">
              Each gain is what {subject} would lose without that one
              {listed.some(({ estimated }) => estimated) && ", from rounded times"}. They work
              together, so their gains do not add up to the plan’s.
            </p>
          )}
        </>
      )}
    </Answer>
  );
}

interface Props {
  study: Study;
  result: Result;
  corridor: PlannedCorridor;
  unit: string;
}

function Corridor({ study, result, corridor, unit }: Props) {
  const { street, extent, metres, cost, reach, treatment, takes, crossings, joins } = corridor;
  const holds = (project?: Project) => corridor.projects.some((id) => id === project?.id);
  const [isAsked, setAsked] = useState<boolean>();
  const isOpen = isAsked ?? (holds(selected.value) || planned.value.length <= FEW_PROJECTS);
  const lines = [
    ...readLines(corridor.geometry),
    ...crossings.map(({ point }) => [toPlace(point)]),
  ];
  const toggle = () => {
    if (!isOpen) lookAt([lines], { around: true });
    setAsked(!isOpen);
  };
  const included = corridor.kind === "corridor" ? crossings.filter((one) => one.included) : [];
  const [main = ""] = treatment.split(/,| \(/);
  const isMixed = treatment.includes(",");
  const facts = [
    cost > 0 && describeCost(cost, study),
    metres > 0 && formatLength(metres),
    isMixed
      ? `${main} and more`
      : main || (!metres && count(corridor.signals.length, "new signal")),
  ];
  return (
    <li>
      <button
        type="button"
        class="entry"
        aria-expanded={isOpen}
        data-hovered={!isOpen && holds(hovered.value)}
        onClick={toggle}
        {...usePointing(lines)}
      >
        <ChevronRight size={16} />
        <strong>{street}</strong>{" "}
        <strong class="gain figure">
          {formatSigned(reach)}
          {unit}
        </strong>
        <span class="two-lines about">
          <span class="hint">{extent}</span>
          <span class="hint">{facts.filter(Boolean).join(" · ")}</span>
          <StillWorth corridor={corridor.name} />
        </span>
      </button>
      {isOpen && (
        <div class="inside stack tight">
          {joins && <p>{joins}</p>}
          {isMixed && <p>{treatment}.</p>}
          {takes && <p>{takes}.</p>}
          {included.length > 0 && (
            <p>
              Includes {count(included.length, "safe crossing")}:{" "}
              {included.map(({ name }) => name).join("; ")}.
            </p>
          )}
          {corridor.projects.length > 0 && (
            <ul class="list" aria-label="Projects to build">
              {planned.value.filter(holds).map((project) => (
                <ProjectRow key={project.id} project={project}>
                  <OfferBuilt study={study} project={project} />
                </ProjectRow>
              ))}
            </ul>
          )}
          {corridor.edits.length + corridor.signals.length > 0 && (
            <ul class="list" aria-label="Other changes">
              {corridor.edits.map((index) => (
                <PlannedEdit key={index} study={study} result={result} index={index} />
              ))}
              <NewSignals study={study} nodes={corridor.signals} />
            </ul>
          )}
        </div>
      )}
    </li>
  );
}

export function OfferBuilt({ study, project }: { study: Study; project: Project }) {
  if (!settled.value) return null;
  const { id, name, extent } = project;
  return <BuiltButton study={study} works={{ projects: [id] }} name={`${name} ${extent}`.trim()} />;
}

export function PlannedEdit({
  study,
  result,
  index,
}: Omit<Props, "corridor" | "unit"> & { index: number }) {
  const applied = result.applied[index];
  return (
    <EditRow applied={applied}>
      {applied && <EditBuiltButton study={study} edit={result.edits[index]} applied={applied} />}
    </EditRow>
  );
}

export function NewSignals({ study, nodes }: { study: Study; nodes: string[] }) {
  return (
    <SignalRows nodes={nodes}>
      {(node, name) =>
        settled.value && (
          <BuiltButton study={study} works={{ signals: [node] }} name={`signal at ${name}`} />
        )
      }
    </SignalRows>
  );
}
