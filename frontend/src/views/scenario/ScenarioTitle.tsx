import { Check, Pencil, X } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { deleteScenario, renameScenario, type Scenario, type Study } from "../../api/client";
import { goTo, links } from "../../state/route";
import * as store from "../../state/store";
import { DeleteButton } from "../../ui/DeleteButton";
import { IconButton } from "../../ui/IconButton";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/useAction";

export function ScenarioTitle({ study, scenario }: { study: Study; scenario: Scenario }) {
  const [editing, setEditing] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  const input = useRef<HTMLInputElement>(null);
  // The control that led here is gone, so the keyboard needs a new place to start from.
  useEffect(() => {
    (input.current ?? heading.current)?.focus({ preventScroll: true });
    input.current?.select();
  }, [editing]);

  const rename = useAction(async () => {
    try {
      await renameScenario(study.id, scenario, input.current?.value ?? "");
      setEditing(false);
    } finally {
      store.scenario.reload();
      store.scenarios.reload();
    }
  });
  const remove = async () => {
    await deleteScenario(study.id, scenario.id);
    goTo(links.scenarios(study.id), { replace: true });
  };
  const submit = (event: Event) => {
    event.preventDefault();
    rename.run();
  };

  if (editing) {
    return (
      <form class="stack tight" onSubmit={submit}>
        <div class="title">
          <input
            ref={input}
            type="text"
            aria-label="Scenario name"
            defaultValue={scenario.name}
            maxLength={200}
            required
            onKeyDown={({ key }) => setEditing(key !== "Escape")}
          />
          <IconButton icon={Check} label="Save the name" onClick={rename.run} />
          <IconButton icon={X} label="Keep the old name" onClick={() => setEditing(false)} />
        </div>
        <Notice tone="error">{rename.error}</Notice>
      </form>
    );
  }
  return (
    <div class="title">
      <h2 ref={heading} class="grow" tabIndex={-1}>
        {scenario.name}
      </h2>
      <IconButton icon={Pencil} label="Rename" onClick={() => setEditing(true)} />
      <DeleteButton
        name={scenario.name}
        consequence="Its plan and results will be removed for good."
        onDelete={remove}
      />
    </div>
  );
}
