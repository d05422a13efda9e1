import type { Study } from "../../api/client";
import { odds } from "../../state/analysis/sensitivity";
import "./sure.css";

/** Which of the compared plans wins, when all are scored on the same draws. */
export function Odds({ study }: { study: Study }) {
  const { state, job, result } = odds.data.value ?? {};
  if (!study.has_facts || !(state ?? odds.busy.value)) return null;
  return (
    <section class="sure stack tight" aria-label="How sure is this?">
      <h3 class="eyebrow">How sure is this?</h3>
      {result ? (
        <>
          <ul class="stack tight">
            {result.comparisons.map(({ ahead, behind, sentence }) => (
              <li key={ahead + behind}>{sentence}</li>
            ))}
          </ul>
          <p class="hint">
            By gain, in {result.draws} plausible versions of the speeds, volumes and signals that
            had to be assumed.
          </p>
        </>
      ) : state === "due" ? (
        <p class="hint">This is worked out when an editor compares these plans.</p>
      ) : state === "stopped" ? (
        <p class="hint">This was not worked out. {job?.error ?? "It was stopped."}</p>
      ) : (
        <p class="row hint">
          <span class="spinner" /> Trying the plans on other guesses…
        </p>
      )}
    </section>
  );
}
