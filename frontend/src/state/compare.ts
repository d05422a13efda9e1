/** The scenarios being compared. */
import { computed } from "@preact/signals";
import type { Scenario, Study } from "../api/client";
import { compare, improveScenario } from "../api/scenarios";
import { readSeconds } from "./draft";
import { nameBestPlan } from "./naming";
import { readDetail, setDetails, view } from "./route";
import { createQuery, isActive, scenarios } from "./store";

export const MOST_COMPARED = 5;

export const compared = computed(() => {
  const ids = view.value === "compare" ? (readDetail("with")?.split(",") ?? []) : [];
  return [...new Set(ids)]
    .flatMap((id) => scenarios.data.value?.find((saved) => saved.id === id) ?? [])
    .slice(0, MOST_COMPARED);
});

export function toggleCompared(id: string): void {
  const ids = compared.value.map((saved) => saved.id);
  const changed = ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
  setDetails({ with: changed.join(",") || undefined });
}

/** Undefined when scenarios are compared against today. */
export const against = computed(() =>
  compared.value.length > 1
    ? compared.value.find(({ id }) => id === readDetail("against"))
    : undefined,
);

/** The scenario whose gains and losses the map shows. */
export const featured = computed(() => {
  const others = compared.value.filter((saved) => saved !== against.value);
  return others.find(({ id }) => id === readDetail("gains")) ?? others[0];
});

export const comparison = createQuery(
  () => {
    const chosen = compared.value;
    if (!chosen.length || chosen.some(({ job }) => isActive(job))) return;
    const body = { scenarios: chosen.map(({ id }) => id), against: against.value?.id };
    return { body, revisions: chosen.map(({ revision }) => revision) };
  },
  (study, { body }) => compare(study, body),
);

/** Ask for the best plan at a scenario's cost. */
export function challengeScenario(study: Study, { id, result }: Scenario) {
  const name = nameBestPlan(result?.cost ?? 0, study);
  return improveScenario(study.id, id, { fresh: true, name, seconds: readSeconds(study) });
}
