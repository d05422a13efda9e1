/** Unsaved choices are only ids, which name other streets once a study's data is replaced. */
import { effect, type Signal } from "@preact/signals";
import { study } from "../store";
import { toast } from "../toast";

export interface Dated {
  ids_version?: number;
  cost_unit?: string;
}

/** `clear` returns a value without its ids, or nothing if it has none. */
export function forgetOldIds<T extends Dated>(
  stored: Signal<Record<string, T>>,
  clear: (held: T) => T | undefined,
): void {
  effect(() => {
    const open = study.data.value;
    const held = open && stored.value[open.id];
    if (!open || !held || (held.ids_version ?? 0) >= open.ids_version) return;
    const cleared = held.ids_version ? clear(held) : undefined;
    stored.value = {
      ...stored.value,
      [open.id]: { ...(cleared ?? held), ids_version: open.ids_version },
    };
    if (cleared) {
      toast.value = { text: "The study has new streets, so your unsaved choices were cleared." };
    }
  });
}

/** Sums were typed in the unit of cost that the study then had. `clear` returns a value without. */
export function forgetOldSums<T extends Dated>(
  stored: Signal<Record<string, T>>,
  clear: (held: T) => T,
): void {
  effect(() => {
    const open = study.data.value;
    const held = open && stored.value[open.id];
    if (!open || !held || held.cost_unit === open.cost_unit) return;
    const kept = held.cost_unit ? clear(held) : held;
    stored.value = { ...stored.value, [open.id]: { ...kept, cost_unit: open.cost_unit } };
  });
}
