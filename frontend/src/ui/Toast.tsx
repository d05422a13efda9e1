import { X } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { showFailure, toast } from "../state/toast";
import { IconButton } from "./IconButton";

const SHOWN_MS = 6000;
const SHOWN_WITH_ACTION_MS = 30_000;

const dismiss = () => (toast.value = undefined);

export function Toast() {
  const shown = toast.value;
  useEffect(() => {
    if (!shown) return;
    const timer = setTimeout(dismiss, shown.action ? SHOWN_WITH_ACTION_MS : SHOWN_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  const act = () => {
    dismiss();
    shown?.action?.run().catch(showFailure);
  };
  return (
    <div aria-live="polite">
      {shown && (
        <div class="toast row">
          <span class="grow">{shown.text}</span>
          {shown.action && (
            <button class="text-button" onClick={act}>
              {shown.action.label}
            </button>
          )}
          <IconButton icon={X} label="Dismiss" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
