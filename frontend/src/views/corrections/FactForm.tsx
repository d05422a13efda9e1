import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import type { Study } from "../../api/client";
import type { CorrectionRequest, Fact } from "../../api/corrections";
import { canEdit } from "../../state/access";
import { author, correct, setAuthor } from "../../state/study/corrections";
import { TextField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { user } from "../accounts/session";
import { FACTS, readChanges, SOURCES, type Typed } from "./facts";

/** `unset` stands in for a value that is unknown, or that differs from place to place. */
export type ShownFact = Fact & { unset?: string };

interface Props {
  study: Study;
  facts: ShownFact[];
  where: Omit<CorrectionRequest, "changes">;
  /** The same value is a change too, as for a whole street. */
  isWide?: boolean;
  /** The answer that the facts came from. What was saved stands in until the next arrives. */
  answer?: object;
  onSaved?: () => void;
  /** More fields, shown once something has been changed. */
  children?: ComponentChildren;
}

/** Facts with their sources. Each is its own field, and the rest appears once one is changed. */
export function FactForm({ study, facts: known, answer, where, isWide, onSaved, children }: Props) {
  const [typed, setTyped] = useState<Typed>({});
  const [note, setNote] = useState("");
  const [saved, setSaved] = useState<{ answer?: object; changes: Typed }>();
  const facts = known.map((one): ShownFact => {
    const value = saved?.answer === answer ? saved?.changes[one.fact] : undefined;
    return value === undefined ? one : { ...one, value, source: "corrected" };
  });
  const actions = useRef<HTMLDivElement>(null);
  const isNew = ([name, text]: [string, string]) => {
    const now = facts.find(({ fact }) => fact === name);
    // Typing an assumed value again confirms it.
    return text !== "" && (isWide || text !== String(now?.value) || now?.source === "assumed");
  };
  const changes = Object.fromEntries(Object.entries(typed).filter(isNew));
  const isChanged = Object.keys(changes).length > 0;
  const reset = () => {
    setTyped({});
    setNote("");
  };
  const saving = useAction(async () => {
    await correct(study, { ...where, changes: readChanges(changes), note });
    setSaved({ answer, changes });
    reset();
    onSaved?.();
  });
  const submit = (event: Event) => {
    event.preventDefault();
    if (isChanged) saving.run();
  };
  useEffect(() => {
    if (saving.error) actions.current?.scrollIntoView({ block: "nearest" });
  }, [saving.error]);

  return (
    <form class="fact-form stack" onSubmit={submit}>
      <div>
        {facts.map((shown) => (
          <FactRow
            key={shown.fact}
            shown={shown}
            unit={shown.fact === "speed" ? where.speed_unit : FACTS[shown.fact]?.unit}
            typed={typed[shown.fact]}
            isChanged={shown.fact in changes}
            onChange={(text) => setTyped({ ...typed, [shown.fact]: text })}
          />
        ))}
      </div>
      {isChanged && (
        <>
          {children}
          <div class={user.value ? undefined : "pair uneven"}>
            <TextField label="Note" placeholder="How you know" value={note} onChange={setNote} />
            {!user.value && (
              <TextField
                label="Your name"
                placeholder="Optional"
                value={author.value}
                onChange={setAuthor}
              />
            )}
          </div>
          <div class="fact-actions stack tight" ref={actions}>
            <Notice tone="error">{saving.error}</Notice>
            <p class="hint">Changes today’s network, for all plans.</p>
            <div class="row">
              <button class="button primary grow" aria-busy={saving.busy}>
                {saving.busy && <span class="spinner" />} Save the correction
              </button>
              <button type="button" class="button" onClick={reset}>
                Cancel
              </button>
            </div>
          </div>
        </>
      )}
    </form>
  );
}

interface RowProps {
  shown: ShownFact;
  unit?: string;
  typed?: string;
  isChanged: boolean;
  onChange: (text: string) => void;
}

function FactRow({ shown, unit, typed, isChanged, onChange }: RowProps) {
  const id = useId();
  const { fact, value, source, unset = "Not known" } = shown;
  const { label, choices, min, max } = FACTS[fact] ?? { label: fact };
  const text = typed ?? String(value ?? "");
  const control = { id, value: text, "aria-describedby": `${id}-source` };
  const words = choices?.find(([choice]) => choice === text)?.[1];
  const sources = fact === "gradient" ? { ...SOURCES, mapped: "From the heights" } : SOURCES;
  const origin = source ? sources[source] : fact === "lts" && value !== null && "From these facts";
  return (
    <div class="fact" data-source={isChanged ? "changed" : source}>
      <div class="two-lines">
        {canEdit.value ? <label for={id}>{label}</label> : label}
        <span class="hint" id={`${id}-source`}>
          {isChanged ? "Not saved yet" : origin}
        </span>
      </div>
      {!canEdit.value ? (
        <span>{value === null ? unset : (words ?? `${value.toLocaleString("en")} ${unit}`)}</span>
      ) : choices ? (
        <select {...control} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
          {value === null && <option value="">{unset}</option>}
          {choices.map(([choice, said]) => (
            <option key={choice} value={choice}>
              {said}
            </option>
          ))}
        </select>
      ) : (
        <div class="with-unit">
          <input
            {...control}
            type="number"
            aria-label={`${label}, ${unit}`}
            min={min}
            max={max}
            step={fact === "lanes" ? 1 : "any"}
            placeholder={unset}
            onInput={({ currentTarget }) => onChange(currentTarget.value)}
          />
          <span aria-hidden="true">{unit}</span>
        </div>
      )}
    </div>
  );
}
