import { ChevronRight } from "lucide-preact";
import type { ComponentChildren } from "preact";

interface Props {
  title: string;
  /** A few words on what is inside, shown beside the title. */
  status?: string;
  children: ComponentChildren;
}

export function Disclosure({ title, status, children }: Props) {
  return (
    <details
      class="disclosure"
      // A browser cannot point at a wrong value that is folded away.
      onInvalidCapture={(event) => (event.currentTarget.open = true)}
    >
      <summary>
        <ChevronRight size={16} />
        {title}
        {status && <span class="hint">{status}</span>}
      </summary>
      <div class="stack">{children}</div>
    </details>
  );
}
