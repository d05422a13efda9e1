/** The plan on the map, whichever view it comes from. Every explanation is about this plan. */
import { computed, effect } from "@preact/signals";
import { listCrossings, type Plan } from "../api/client";
import { scorePlan } from "../api/questions";
import { compared, comparison, featured } from "./analysis/compare";
import { curve, curvePoint } from "./analysis/curves";
import { draft, settings } from "./drafts/draft";
import { NOTHING, pickChoices, proposal, proposalScore } from "./drafts/proposal";
import { computeSteady } from "./resource";
import { readDetail, tab, view } from "./route";
import { createQuery, findProjects, isActive, otherLimit, scenario, study } from "./store";

/** The open scenario's phases, and how many of their years the slider has reached. */
export const phasing = computed(() => {
  const years = tab.value === "phases" ? scenario.data.value?.phases?.years : undefined;
  if (!years?.length) return;
  const asked = Number(readDetail("year") ?? Infinity);
  const reached = years.filter(({ year }) => !(year > asked));
  return { years, reached };
});

function readScenario(): Plan | undefined {
  const open = scenario.data.value;
  if (!open?.result) return;
  const reached = phasing.value?.reached;
  if (!reached) return { ...pickChoices(open.result), settings: open.settings };
  return {
    projects: reached.flatMap(({ projects }) => projects),
    signals: reached.flatMap(({ signals }) => signals),
    edits: reached.some(({ edits }) => edits) ? open.result.edits : [],
    settings: open.settings,
  };
}

function readPlan(): Plan | undefined {
  const [open, point, first] = [curve.data.value, curvePoint.value, featured.value];
  if (view.value === "scenario") return readScenario();
  if (open && point) {
    return { ...pickChoices({ ...point.best, edits: open.edits }), settings: open.settings };
  }
  if (first) {
    const alike = comparison.data.value?.settings;
    if (!first.result || !alike) return;
    // A plan's projects are those of its own rider.
    const settings = alike.max_lts === first.settings.max_lts ? alike : first.settings;
    return { ...pickChoices(first.result), settings };
  }
  if (!settings.value) return;
  if (view.value === "draw") return proposal.value;
  const edits = view.value === "plan" ? (draft.value?.edits ?? []) : [];
  return { ...NOTHING, edits, settings: settings.value };
}

export const shown = computeSteady(readPlan);

effect(() => {
  // The most cautious rider has all of the others' projects.
  const limits = compared.value.map((saved) => saved.settings.max_lts);
  const open = scenario.data.value ?? curve.data.value ?? shown.value;
  const limit = limits.length ? Math.min(...limits) : open?.settings?.max_lts;
  otherLimit.value = limit === study.data.value?.settings.max_lts ? undefined : limit;
});

/** The shown plan, unless a search is still changing it. */
export const settled = computed(() =>
  isActive(scenario.data.value?.job) || isActive(curve.data.value?.job) ? undefined : shown.value,
);

/** The shown plan's projects, costliest first. */
export const planned = computed(() =>
  findProjects(shown.value?.projects ?? []).sort((a, b) => b.cost - a.cost),
);

export const newSignals = createQuery(
  () => (shown.value?.signals.length ? shown.value.signals : undefined),
  listCrossings,
);

const editsScore = createQuery(() => {
  const plan = shown.value;
  if (!plan?.edits.length || (view.value !== "plan" && view.value !== "budgets")) return;
  return { edits: plan.edits, settings: plan.settings, zones: false };
}, scorePlan);

/** What each of the shown plan's edits did, in words and on the map. */
export const applied = computeSteady(() => {
  if (!shown.value?.edits.length) return [];
  const scored = proposalScore.held.value ?? scenario.data.value?.result ?? editsScore.data.value;
  return scored?.applied ?? [];
});

export const isDone = ({ reason }: { reason: string }) =>
  reason === "low_stress" || reason === "signalled";

/** What the study's changes took out of the open plan or curve, or left no need for. */
export const unmatched = computeSteady(
  () =>
    (scenario.data.value ?? curve.data.value)?.unmatched.filter(
      ({ used_in }) => used_in !== "no_regret",
    ) ?? [],
);

/** A project's cost under the shown plan, which may have changed it. */
export function findCost({ id, cost }: { id: string; cost: number }): number {
  const edits = shown.value?.edits ?? [];
  const prices = edits.filter((edit) => edit.kind === "cost");
  return prices.findLast(({ project }) => project === id)?.cost ?? cost;
}

export const today = createQuery(
  () =>
    settings.value && ["plan", "today", "corrections", "costs"].includes(view.value)
      ? { settings: settings.value, zones: false }
      : undefined,
  scorePlan,
);
