import { cancelJob, type Job, type Study } from "../../api/client";
import { scenario } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/useAction";
import { capitalize } from "../../words";

export function Progress({ study, job }: { study: Study; job: Job }) {
  const stop = useAction(async () => {
    await cancelJob(study.id, job.id);
    scenario.reload();
  });
  const stopping = stop.busy || job.cancel_requested;
  const percent = Math.round(job.fraction * 100);
  const stage = job.state === "queued" ? "Waiting to start" : capitalize(job.stage) || "Starting";
  return (
    <div class="progress stack tight">
      <div class="row">
        <span class="spinner" />
        <strong class="grow" role="status">
          {stopping ? "Stopping" : stage}…
        </strong>
        <button class="button" disabled={stopping} onClick={stop.run}>
          Stop
        </button>
      </div>
      <div class="meter" role="progressbar" aria-label="Search" aria-valuenow={percent}>
        <span style={{ width: `${percent}%` }} />
      </div>
      <p class="hint">Stopping keeps the best plan so far. If you leave, the search goes on.</p>
      <Notice tone="error">{stop.error}</Notice>
    </div>
  );
}
