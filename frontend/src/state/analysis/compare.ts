/** The scenarios being compared. */
import { computed, signal } from "@preact/signals";
import type { Scenario, Study } from "../../api/client";
import { compare, improveScenario } from "../../api/scenarios";
import { readSeconds } from "../drafts/draft";
import { nameBestPlan } from "../drafts/naming";
import { readDetail, setDetails, view } from "../route";
import { createQuery, isActive, scenarios } from "../store";
import { listRiders } from "../drafts/who";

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

export const showsRiders = signal(false);

/** The comparison for each ready rider, and for any other whom a plan was made for. */
export const byRider = createQuery(
  () => {
    if (!showsRiders.value || !comparison.data.value) return;
    const own = compared.value.flatMap(({ settings }) => settings.rider ?? []);
    const riders = new Map([...listRiders(), ...own].map((rider) => [rider.name, rider]));
    const scenarios = compared.value.map(({ id }) => id);
    // Where a question fixes the time, as in "a school within 15 minutes", it is the same for all.
    const { at_least_one, minutes } = comparison.data.value.settings;
    const times = at_least_one ? { minutes } : {};
    const bodies = [...riders.values()].map((rider) => ({
      scenarios,
      settings: { rider, ...times },
    }));
    return { bodies, revisions: compared.value.map(({ revision }) => revision) };
  },
  (study, { bodies }) => Promise.all(bodies.map((body) => compare(study, body))),
);

/** Ask for the best plan at a scenario's cost. */
export function challengeScenario(study: Study, { id, result, settings }: Scenario) {
  const name = nameBestPlan(result?.cost ?? 0, study, settings);
  return improveScenario(study.id, id, { fresh: true, name, seconds: readSeconds(study) });
}
