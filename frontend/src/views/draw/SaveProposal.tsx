import { useState } from "preact/hooks";
import { ApiError, type Study } from "../../api/client";
import { changeScenario, createScenario } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { nameApart } from "../../state/drafts/naming";
import { base, clearProposal, proposal } from "../../state/drafts/proposal";
import { goTo, links } from "../../state/route";
import { applied } from "../../state/shown";
import { findProjects, scenarios } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { ReadOnly } from "../ReadOnly";

const CONFLICT =
  "That scenario was changed or deleted while you were editing it. Save yours as a new one, and nobody’s work is lost.";

/** The street that most of the money goes to. */
function suggestName(): string {
  if (base.value) return nameApart(base.value.name, ", edited");
  const spent = new Map<string, number>();
  const lines = applied.value
    .filter(({ kind }) => kind === "works")
    .map(({ name, cost }) => ({ name: name.split(", ")[0] ?? name, cost }));
  for (const { name, cost } of [...findProjects(proposal.value.projects), ...lines]) {
    spent.set(name, (spent.get(name) ?? 0) + cost);
  }
  const [first] = [...spent].sort((a, b) => b[1] - a[1]);
  if (!first) return nameApart("Proposal");
  const total = [...spent.values()].reduce((sum, cost) => sum + cost);
  return nameApart(first[0], first[1] < 0.75 * total ? " and others" : "");
}

export function SaveProposal({ study }: { study: Study }) {
  const [name, setName] = useState("");
  const saving = useAction(async (over?: typeof base.value) => {
    const plan = proposal.value;
    const { id } = over
      ? await changeScenario(study.id, over, { plan }).catch(explainConflict)
      : await createScenario(study, { ...plan, name: name.trim() || suggestName() });
    scenarios.reload();
    goTo(links.scenario(study.id, id));
    clearProposal();
  });
  const submit = (event: Event) => {
    event.preventDefault();
    saving.run();
  };
  if (!canEdit.value) {
    return (
      <div class="panel-foot pinned">
        <ReadOnly to="save a proposal" />
      </div>
    );
  }
  return (
    <form class="panel-foot pinned stack tight" onSubmit={submit}>
      <Notice tone="error">{saving.error}</Notice>
      <div class="row">
        <input
          type="text"
          aria-label="Name of the proposal"
          placeholder={suggestName()}
          maxLength={200}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
        <button class={base.value ? "button" : "button primary"} aria-busy={saving.busy}>
          {base.value ? "Save as new" : "Save"}
        </button>
      </div>
      {base.value && (
        <button type="button" class="button primary" onClick={() => saving.run(base.value)}>
          Save changes
        </button>
      )}
    </form>
  );
}

function explainConflict(thrown: unknown): never {
  const isConflict = thrown instanceof ApiError && [404, 409].includes(thrown.status ?? 0);
  throw isConflict ? new ApiError(CONFLICT) : thrown;
}
