import { useState } from "preact/hooks";
import type { Schemas } from "../../api/client";
import { answerCheck, type Check } from "../../api/sensitivity";
import { announce, author } from "../../state/study/corrections";
import { sureness } from "../../state/analysis/sensitivity";
import { reloadScenarios } from "../../state/store";
import { NumberField, TextField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import type { ScenarioProps } from "../scenario/props";

type Found = Omit<Schemas["AnswerIn"], "check">;

const CONTROLS = [
  ["signal", "Signal"],
  ["all-way stop", "All-way stop"],
  ["none", "Neither"],
] as const;

/** What is really there: one click for a junction or a right guess, or else a count or a limit. */
export function AnswerForm({ study, scenario, check }: ScenarioProps & { check: Check }) {
  const [volume, setVolume] = useState("");
  const [speed, setSpeed] = useState("");
  const [note, setNote] = useState("");
  const speed_unit = sureness.held.value?.result?.speed_unit;
  const saving = useAction(async (found: Found) => {
    const answer = { ...found, check: check.id, speed_unit, note, author: author.value };
    announce("Answered.", await answerCheck(study.id, scenario.id, answer));
    reloadScenarios();
  });
  const offer = (label: string, found: Found) => (
    <button
      key={label}
      type="button"
      class="button grow"
      disabled={saving.busy}
      onClick={() => saving.run(found)}
    >
      {label}
    </button>
  );
  const isTyped = Boolean(volume || speed);
  const submit = (event: Event) => {
    event.preventDefault();
    const read = (text: string) => (text ? Number(text) : undefined);
    if (isTyped) saving.run({ volume: read(volume), speed: read(speed) });
  };
  const isStreet = check.kind === "street";
  return (
    <form class="stack tight" aria-busy={saving.busy} onSubmit={submit}>
      {isStreet && (
        <div class="pair">
          {"volume" in check.assumed && (
            <NumberField
              label="Vehicles"
              unit="a day"
              max={5e5}
              value={volume}
              onChange={setVolume}
            />
          )}
          {"speed" in check.assumed && (
            <NumberField
              label="Speed limit"
              unit={speed_unit}
              min={1}
              max={140}
              value={speed}
              onChange={setSpeed}
            />
          )}
        </div>
      )}
      {isStreet && <p class="hint">Answer for the busiest part of the street.</p>}
      <TextField label="Note" placeholder="How you know" value={note} onChange={setNote} />
      <Notice tone="error">{saving.error}</Notice>
      <div class="row answers">
        {!isStreet ? (
          CONTROLS.map(([control, label]) => offer(label, { control }))
        ) : isTyped ? (
          <button class="button primary grow" disabled={saving.busy}>
            Save the answer
          </button>
        ) : (
          offer("It is as assumed", { as_assumed: true })
        )}
        {saving.busy && <span class="spinner" />}
      </div>
    </form>
  );
}
