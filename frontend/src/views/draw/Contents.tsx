import { X } from "lucide-preact";
import type { Study } from "../../api/client";
import { changeProposal, proposal, proposalScore, toggle } from "../../state/drafts/proposal";
import { findProjects, projects } from "../../state/store";
import { IconButton } from "../../ui/IconButton";
import { count, labelUnit } from "../../words";
import { ProjectRow } from "../ProjectRow";
import { EditRow } from "./EditRow";
import { SignalRows } from "./SignalRows";

/** All that is in the proposal, each part with a way to take it out. */
export function Contents({ study }: { study: Study }) {
  const { projects: ids, signals, edits } = proposal.value;
  const found = findProjects(ids);
  const scored = proposalScore.held.value;
  const findApplied = (edit: object) =>
    scored?.applied[scored.edits.findIndex((one) => isSameEdit(edit, one))];
  return (
    <section class="block divided">
      <div class="list-head">
        <h3>In this proposal</h3>
        <span class="hint clip">{labelUnit("", study)}</span>
      </div>
      {projects.data.value && found.length < ids.length && (
        <button
          class="text-button"
          onClick={() => changeProposal({ projects: found.map(({ id }) => id) })}
        >
          Remove {count(ids.length - found.length, "project")} that the study no longer has
        </button>
      )}
      <ul class="list" aria-label="In this proposal">
        {found.map((project) => (
          <ProjectRow key={project.id} project={project}>
            <IconButton
              icon={X}
              label={`Remove ${project.name}`}
              onClick={() => toggle("projects", project.id)}
            />
          </ProjectRow>
        ))}
        {edits.map((edit, index) => (
          <EditRow
            key={index}
            applied={findApplied(edit)}
            onRemove={() => changeProposal({ edits: edits.filter((one) => one !== edit) })}
          />
        ))}
        <SignalRows nodes={signals} onRemove={(node) => toggle("signals", node)} />
      </ul>
    </section>
  );
}

/** The server's copy of an edit has its defaults filled in. */
const isSameEdit = (sent: object, received: Record<string, unknown>) =>
  Object.entries(sent).every(
    ([key, value]) =>
      value === undefined || JSON.stringify(value) === JSON.stringify(received[key]),
  );
