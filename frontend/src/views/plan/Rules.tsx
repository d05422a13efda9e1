import { Ban, Pin, X } from "lucide-preact";
import type { Study } from "../../api/client";
import { changeDraft, readDraft, setRule, type Rule } from "../../state/drafts/draft";
import { applied } from "../../state/shown";
import { findProjects } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { IconButton } from "../../ui/IconButton";
import { count, countSignals, describeCost } from "../../words";
import { EditRow } from "../draw/EditRow";
import { ProjectFinder } from "../ProjectFinder";
import { ProjectRow } from "../ProjectRow";

/** Projects that the next plan must include or leave alone, and a way to find more. */
export function Rules({ study }: { study: Study }) {
  const { keep, keep_signals, avoid, edits } = readDraft(study);
  const kept = keep.length + keep_signals.length;
  const status = [
    kept && `${kept} kept`,
    avoid.length && `${avoid.length} ruled out`,
    edits.length && count(edits.length, "change"),
  ].filter(Boolean);
  return (
    <Disclosure title="Keep or rule out projects" status={status.join(", ") || "None"}>
      <Ruled study={study} rule="keep" title="Kept" />
      {keep_signals.length > 0 && (
        <div class="row">
          <h3 class="eyebrow grow">Kept · {countSignals(keep_signals.length, study)}</h3>
          <button
            type="button"
            class="text-button"
            aria-label="Clear the kept crossings"
            onClick={() => changeDraft(study, { keep_signals: [] })}
          >
            Clear
          </button>
        </div>
      )}
      <Ruled study={study} rule="avoid" title="Ruled out" />
      {edits.length > 0 && (
        <div>
          <h3 class="eyebrow">Drawn changes to plan around</h3>
          <ul class="list">
            {edits.map((edit, index) => (
              <EditRow
                key={index}
                applied={applied.value[index]}
                onRemove={() => changeDraft(study, { edits: edits.filter((one) => one !== edit) })}
              />
            ))}
          </ul>
        </div>
      )}
      <ProjectFinder hint="Or click a stressful street on the map." except={[...keep, ...avoid]}>
        {({ id, name }) => (
          <>
            <IconButton
              icon={Pin}
              label={`Keep ${name}`}
              onClick={() => setRule(study, [id], "keep")}
            />
            <IconButton
              icon={Ban}
              label={`Rule out ${name}`}
              onClick={() => setRule(study, [id], "avoid")}
            />
          </>
        )}
      </ProjectFinder>
    </Disclosure>
  );
}

function Ruled({ study, rule, title }: { study: Study; rule: Rule; title: string }) {
  const ids = readDraft(study)[rule];
  const ruled = findProjects(ids);
  if (!ids.length) return null;
  const cost = ruled.reduce((sum, project) => sum + project.cost, 0);
  return (
    <div>
      <div class="row">
        <h3 class="eyebrow grow">
          {title} {rule === "keep" && `· ${describeCost(cost, study)} of the budget`}
        </h3>
        <button type="button" class="text-button" onClick={() => setRule(study, ids, undefined)}>
          Clear all
        </button>
      </div>
      <ul class="list short" aria-label={title}>
        {ruled.map((project) => (
          <ProjectRow key={project.id} project={project}>
            <IconButton
              icon={X}
              label={`Clear ${project.name}`}
              onClick={() => setRule(study, [project.id], undefined)}
            />
          </ProjectRow>
        ))}
      </ul>
    </div>
  );
}
