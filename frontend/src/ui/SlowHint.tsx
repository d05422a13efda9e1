import { useEffect, useState } from "preact/hooks";

const PATIENCE_MS = 4000;

/** Say why a wait may be long, once it is. */
export function SlowHint({ children }: { children?: string }) {
  const [isSlow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSlow(true), PATIENCE_MS);
    return () => clearTimeout(timer);
  }, []);
  if (!isSlow) return null;
  return (
    <p class="hint">
      {children ??
        "Still working. The first time on a new computer, Lanewise takes up to a minute to set itself up. A large city also takes longer."}
    </p>
  );
}
