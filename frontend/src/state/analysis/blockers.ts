/** What still stops riders at the proposal being drawn, or at the open scenario. */
import { computed, signal } from "@preact/signals";
import { findBlockers, type Blocker } from "../../api/questions";
import { editScenario, extendProposal, isEmpty } from "../drafts/proposal";
import { goTo, links, tab, view } from "../route";
import { settled } from "../shown";
import { createQuery, scenario } from "../store";

const subject = computed(() => {
  if (view.value === "draw") return "drawing";
  return view.value === "scenario" && tab.value === "projects"
    ? scenario.data.value?.id
    : undefined;
});

/** The user's own choice to show or hide them, which holds for one drawing or scenario. */
const choice = signal<{ subject?: string; isOpen: boolean }>();
const chosen = computed(() =>
  choice.value?.subject === subject.value ? choice.value?.isOpen : undefined,
);

export const hasBlockers = computed(
  () => subject.value !== undefined && settled.value !== undefined && !isEmpty(settled.value),
);

export const blockers = createQuery(() => {
  // A search has weighed such fixes already, so its plan is looked over only on request.
  const isSearched = view.value === "scenario" && Boolean(scenario.data.value?.optimize);
  return hasBlockers.value && (chosen.value ?? !isSearched) ? settled.value : undefined;
}, findBlockers);

export const showsBlockers = computed(
  () => hasBlockers.value && (chosen.value ?? Boolean(blockers.held.value?.matter)),
);

export function showBlockers(isOpen: boolean): void {
  if (isOpen !== showsBlockers.value) choice.value = { subject: subject.value, isOpen };
}

/** A saved scenario is opened for drawing first, so that it stays as it is until saved. */
export async function addFix(study: string, { projects, edits, signals }: Blocker): Promise<void> {
  const open = view.value === "scenario" ? scenario.data.value : undefined;
  if (open) editScenario(open);
  await extendProposal(projects, edits, signals);
  choice.value = { subject: "drawing", isOpen: true };
  if (open) goTo(links.draw(study));
}
