import { effect, signal, type Signal } from "@preact/signals";

/** A value for each study that survives a reload, where the browser lets pages store anything. */
export function storeByStudy<T>(
  storage: "localStorage" | "sessionStorage",
  key: string,
): Signal<Record<string, T>> {
  const stored = signal<Record<string, T>>({});
  const read = () => {
    try {
      stored.value = JSON.parse(window[storage].getItem(key) ?? "{}") as Record<string, T>;
    } catch {
      // Start afresh.
    }
  };
  read();
  // Otherwise two tabs would overwrite one another's work.
  addEventListener("storage", (event) => {
    if (event.key === key) read();
  });
  effect(() => {
    const text = JSON.stringify(stored.value);
    try {
      window[storage].setItem(key, text);
    } catch {
      // It then lasts as long as the page does.
    }
  });
  return stored;
}
