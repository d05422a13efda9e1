/** Curves of gain against budget. */
import { computed } from "@preact/signals";
import { getCurve, listCurves } from "../../api/scenarios";
import { readDetail, route } from "../route";
import { createQuery, isActive, PROGRESS_MS } from "../store";

export const curves = createQuery(
  () => (route.value.view === "budgets" && !route.value.curve) || undefined,
  listCurves,
);

export const curve = createQuery(
  () => (route.value.view === "budgets" ? route.value.curve : undefined),
  getCurve,
  { refreshIn: ({ job }) => (isActive(job) ? 2 * PROGRESS_MS : undefined) },
);

/** The point whose plan is on the map. */
export const curvePoint = computed(() => {
  const points = curve.data.value?.points ?? [];
  return points.find(({ budget }) => String(budget) === readDetail("budget")) ?? points.at(-1);
});
