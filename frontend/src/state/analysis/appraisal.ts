/** The open plan's appraisal, which is asked for only in "Make the case". */
import { computed, signal } from "@preact/signals";
import * as api from "../../api/appraisal";
import { tab } from "../route";
import { sureness } from "./sensitivity";
import { createQuery, isActive, scenario } from "../store";

/** Counts this window's changes to the assumptions. Whatever rests on them has it in its question. */
export const assumptionsEdition = signal(0);

const isOpen = computed(() => tab.value === "case");

export const assumptions = createQuery(
  () => (isOpen.value ? assumptionsEdition.value : undefined),
  api.getAssumptions,
);

export const appraisal = createQuery(
  () => {
    const open = scenario.data.value;
    if (!isOpen.value || !open?.result || isActive(open.job)) return;
    // A finished range may add a warning.
    const isRanged = sureness.held.value?.state === "done";
    return { id: open.id, revision: open.revision, edition: assumptionsEdition.value, isRanged };
  },
  (study, { id }) => api.getAppraisal(study, id),
);

export async function changeAssumptions(study: string, changes: api.AssumptionChanges) {
  await api.changeAssumptions(study, changes);
  assumptionsEdition.value++;
}

export async function loadCounters(study: string, file: File) {
  await api.loadCounters(study, file);
  assumptionsEdition.value++;
}
