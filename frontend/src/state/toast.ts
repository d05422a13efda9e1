/** A passing message at the foot of the page. */
import { signal } from "@preact/signals";
import { toApiError } from "../api/client";

export interface Toast {
  text: string;
  action?: { label: string; run: () => Promise<void> };
}

export const toast = signal<Toast>();

export function showFailure(thrown: unknown): void {
  toast.value = { text: toApiError(thrown).message };
}
