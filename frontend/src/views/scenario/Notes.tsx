import { MessageSquarePlus, Pencil } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { changeScenario, getScenario } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { reloadScenarios } from "../../state/store";
import { Field } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { IconButton } from "../../ui/IconButton";
import type { ScenarioProps } from "./props";

export function Notes(props: ScenarioProps) {
  const [editing, setEditing] = useState(false);
  const { notes } = props.scenario;
  if (editing) return <NotesForm {...props} onDone={() => setEditing(false)} />;
  if (notes) {
    return (
      <section class="notes row start" aria-label="Notes">
        <p class="grow">{notes}</p>
        {canEdit.value && (
          <IconButton icon={Pencil} label="Edit the notes" onClick={() => setEditing(true)} />
        )}
      </section>
    );
  }
  return canEdit.value ? (
    <button class="text-button row" onClick={() => setEditing(true)}>
      <MessageSquarePlus size={15} /> Add notes
    </button>
  ) : null;
}

function NotesForm({ study, scenario, onDone }: ScenarioProps & { onDone: () => void }) {
  const input = useRef<HTMLTextAreaElement>(null);
  const [text, setText] = useState(scenario.notes);
  // What the writer has seen of others' notes. Saving never overwrites anything else.
  const [seen, setSeen] = useState(scenario.notes);
  useEffect(() => input.current?.focus(), []);
  const save = async () => {
    const latest = await getScenario(study.id, scenario.id);
    if (latest.notes !== seen) {
      setSeen(latest.notes);
      throw new ApiError(
        `Someone else has changed the notes to “${latest.notes}”. Yours are still here: save again to replace theirs.`,
      );
    }
    await changeScenario(study.id, latest, { notes: text });
    reloadScenarios();
    onDone();
  };
  return (
    <div class="stack tight">
      <Form action="Save the notes" onSubmit={save}>
        <Field label="Notes" hint="They are printed in the report.">
          {(control) => (
            <textarea
              ref={input}
              rows={4}
              maxLength={20_000}
              value={text}
              onInput={(event) => setText(event.currentTarget.value)}
              {...control}
            />
          )}
        </Field>
      </Form>
      <button class="text-button" onClick={onDone}>
        Cancel
      </button>
    </div>
  );
}
