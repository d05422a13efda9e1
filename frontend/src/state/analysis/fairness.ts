/** How a plan's gains fall across groups of residents or areas of the city. */
import { computed, signal } from "@preact/signals";
import { getAreas, listAreaSets, listGroups, measureFairness } from "../../api/questions";
import { draft } from "../drafts/draft";
import { readDetail, tab, view } from "../route";
import { settled } from "../shown";
import { createQuery } from "../store";

export const groups = createQuery(() => true, listGroups);
export const areaSets = createQuery(() => true, listAreaSets);

interface Division {
  key: string;
  name: string;
  by: { group?: string; area_set?: string };
}

const UNDIVIDED: Division = { key: "-", name: "No groups", by: {} };

/**
 * Every way in which the study's residents can be divided. Undefined until known. The first is the
 * default, so it is never an amount: "residents by number of schools" says little about fairness.
 */
export const divisions = computed((): Division[] | undefined => {
  const [columns, sets] = [groups.data.value, areaSets.data.value];
  if (!columns || !sets) return;
  const [amounts = [], kinds = []] = [true, false].map((isAmount) =>
    columns
      .filter(({ is_amount }) => is_amount === isAmount)
      .map(({ column }) => ({
        key: column,
        name: isAmount ? `${column} in their zone` : column,
        by: { group: column },
      })),
  );
  const areas = sets.map(({ id, name }) => ({ key: `areas-${id}`, name, by: { area_set: id } }));
  return [...kinds, ...areas, ...(kinds.length ? [] : [UNDIVIDED]), ...amounts];
});

export const lacksGroups = computed(() => divisions.value?.[0] === UNDIVIDED);

export const findDivision = (key: string | undefined) =>
  divisions.value?.find((one) => one.key === key) ?? divisions.value?.[0];

export const division = computed(() => findDivision(readDetail("by")));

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
