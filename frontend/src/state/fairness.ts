/** How a plan's gains fall across groups of residents or areas of the city. */
import { computed, signal } from "@preact/signals";
import { getAreas, listAreaSets, listGroups, measureFairness } from "../api/questions";
import { draft } from "./draft";
import { readDetail, tab, view } from "./route";
import { settled } from "./shown";
import { createQuery } from "./store";

export const groups = createQuery(() => true, listGroups);
export const areaSets = createQuery(() => true, listAreaSets);

export interface Division {
  key: string;
  name: string;
  by: { group?: string; area_set?: string };
}

/** Every way in which the study's residents can be divided. Undefined until known. */
export const divisions = computed((): Division[] | undefined => {
  const [columns, sets] = [groups.data.value, areaSets.data.value];
  if (!columns || !sets) return;
  return [
    ...columns.map(({ column }) => ({ key: column, name: column, by: { group: column } })),
    ...sets.map(({ id, name }) => ({ key: `areas-${id}`, name, by: { area_set: id } })),
  ];
});

export const division = computed(
  () => divisions.value?.find(({ key }) => key === readDetail("by")) ?? divisions.value?.[0],
);

export const threshold = computed(() => {
  const asked = Number(readDetail("threshold"));
  return asked >= 0 && Number.isFinite(asked) ? asked : undefined;
});

const isOpen = computed(() => tab.value === "fairness" || view.value === "today");

export const fairness = createQuery(
  () =>
    isOpen.value && settled.value && divisions.value
      ? { ...settled.value, ...division.value?.by, threshold: threshold.value }
      : undefined,
  measureFairness,
);

/** The outlines of the areas being looked at, or being given limits. */
export const areas = createQuery(() => {
  if (isOpen.value) return division.value?.by.area_set;
  const chosen = view.value === "plan" ? draft.value?.area_set : undefined;
  return areaSets.data.value?.find(({ id }) => id === chosen)?.id;
}, getAreas);

export const hoveredArea = signal<string>();
