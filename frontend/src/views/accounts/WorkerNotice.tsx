import { TriangleAlert } from "lucide-preact";
import { useState } from "preact/hooks";
import { canAddStudies, isAdmitted } from "../../state/access";
import { createResource } from "../../state/resource";
import { getHealth } from "./api";
import { Dialog } from "./parts";

const WELL_MS = 30_000;
const UNWELL_MS = 4000;
/** A worker takes a few seconds to start, which is not worth a warning. */
const LOOKS_BEFORE_WARNING = 3;

let looks = 0;
const health = createResource(
  () => (isAdmitted.value && canAddStudies.value ? "health" : undefined),
  async () => {
    const now = await getHealth();
    looks = now.status === "ok" ? 0 : looks + 1;
    return { ...now, isLasting: looks >= LOOKS_BEFORE_WARNING };
  },
  { refreshIn: ({ status }) => (status === "ok" ? WELL_MS : UNWELL_MS) },
);

export function WorkerNotice() {
  const [open, setOpen] = useState(false);
  const now = health.data.value;
  if (!now?.isLasting || health.error.value) return null;
  const title = now.broker ? "No worker is running" : "The job queue is down";
  return (
    <>
      <span role="alert">
        <button class="badge caution row" aria-label={title} onClick={() => setOpen(true)}>
          <TriangleAlert size={14} /> <span class="account-words">{title}</span>
        </button>
      </span>
      {open && (
        <Dialog title={title} onClose={() => setOpen(false)}>
          <p>
            You can still explore, draw and score. Plans and imports that you ask for are kept, and
            start by themselves once this is put right.
          </p>
          <p>
            Whoever runs Lanewise for you should{" "}
            {now.broker ? "start one with “lanewise worker”." : "check that Redis is running."}
          </p>
        </Dialog>
      )}
    </>
  );
}
