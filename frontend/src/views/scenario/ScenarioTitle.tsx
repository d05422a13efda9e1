import { Check, Copy, Pencil, Trash2, X } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import * as api from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { nameApart } from "../../state/drafts/naming";
import { goTo, links } from "../../state/route";
import { isActive, reloadScenarios, scenarios } from "../../state/store";
import { toast } from "../../state/toast";
import { IconButton } from "../../ui/IconButton";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import type { ScenarioProps } from "./props";

export function ScenarioTitle({ study, scenario }: ScenarioProps) {
  const [editing, setEditing] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  const input = useRef<HTMLInputElement>(null);
  // The control that led here is gone, so the keyboard needs a new place to start from.
  useEffect(() => {
    (input.current ?? heading.current)?.focus({ preventScroll: true });
    input.current?.select();
  }, [editing]);

  const change = useAction((work: () => Promise<void>) => work());
  const rename = async () => {
    const name = input.current?.value ?? "";
    await api.changeScenario(study.id, scenario, { name }).finally(reloadScenarios);
    setEditing(false);
  };
  const copy = async () => {
    const { id } = await api.copyScenario(
      study.id,
      scenario.id,
      nameApart(scenario.name, " (copy)"),
    );
    scenarios.reload();
    goTo(links.scenario(study.id, id));
    toast.value = { text: "This is the copy." };
  };
  const restore = async () => {
    await api.restoreScenario(study.id, scenario.id);
    goTo(links.scenario(study.id, scenario.id));
    scenarios.reload();
  };
  const remove = async () => {
    await api.deleteScenario(study.id, scenario.id);
    goTo(links.scenarios(study.id), { replace: true });
    toast.value = {
      text: `“${scenario.name}” was deleted.`,
      action: { label: "Undo", run: restore },
    };
  };
  const submit = (event: Event) => {
    event.preventDefault();
    change.run(rename);
  };

  return (
    <div class="stack tight">
      {editing ? (
        <form class="title" onSubmit={submit}>
          <input
            ref={input}
            type="text"
            aria-label="Scenario name"
            defaultValue={scenario.name}
            maxLength={200}
            required
            onKeyDown={({ key }) => setEditing(key !== "Escape")}
          />
          <IconButton icon={Check} label="Save the name" onClick={() => change.run(rename)} />
          <IconButton icon={X} label="Keep the old name" onClick={() => setEditing(false)} />
        </form>
      ) : (
        <div class="title">
          <h2 ref={heading} class="grow" tabIndex={-1}>
            {scenario.name}
          </h2>
          {canEdit.value && (
            <>
              <IconButton icon={Pencil} label="Rename" onClick={() => setEditing(true)} />
              <IconButton
                icon={Copy}
                label="Make a copy"
                disabled={isActive(scenario.job)}
                onClick={() => change.run(copy)}
              />
              <IconButton
                icon={Trash2}
                label={`Delete ${scenario.name}`}
                onClick={() => change.run(remove)}
              />
            </>
          )}
        </div>
      )}
      <Notice tone="error">{change.error}</Notice>
    </div>
  );
}
