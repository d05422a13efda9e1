import { startBound } from "../../api/sensitivity";
import { canEdit } from "../../state/access";
import { bound } from "../../state/analysis/sensitivity";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import type { ScenarioProps } from "../scenario/props";

const LONG_SECONDS = 600;

/** A bound that is on its way, loose or not to be had. A tight one is said under the headline. */
export function HowClose({ study, scenario }: ScenarioProps) {
  const { state, job, result, reason, seconds = 0 } = bound.data.value ?? {};
  const longer = useAction(async () => {
    await startBound(study.id, scenario.id, result ? LONG_SECONDS : undefined).finally(
      bound.reload,
    );
  });
  if (!state || (state === "due" && !canEdit.value)) return null;
  const isWorking = state === "working" || state === "due";
  if (result && !result.is_loose && !isWorking) return null;
  const isOffered = result ? result.is_loose && seconds < LONG_SECONDS : state === "stopped";
  return (
    <section class="hint stack tight" aria-label="Could a plan do better?">
      {reason && <p>{reason}</p>}
      {result?.is_loose && <p>{result.sentence}</p>}
      {isWorking && (
        <p class="row">
          <span class="spinner" />
          {result ? "Tightening the proof…" : "Checking how much better any plan could be…"}
        </p>
      )}
      {state === "stopped" && !result && (
        <p>How much better a plan could be was not worked out. {job?.error}</p>
      )}
      {isOffered && !isWorking && canEdit.value && (
        <button class="text-button" disabled={longer.busy} onClick={() => longer.run()}>
          {result ? "Give the proof ten minutes, in the background" : "Work it out"}
        </button>
      )}
      <Notice tone="error">{longer.error}</Notice>
    </section>
  );
}
