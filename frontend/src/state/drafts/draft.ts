/** The plan that the user is about to ask for. Its settings also score Today and proposals. */
import { computed, effect, signal } from "@preact/signals";
import type { Edit, Scenario, ScenarioRequest, Settings, Study } from "../../api/client";
import { sendCost, typeCost } from "../../costs";
import { AUTOMATIC, canBeCautious, readChoice, writeChoice, type MethodChoice } from "./method";
import { computeSteady } from "../resource";
import { study } from "../store";
import { storeByStudy } from "../stored";
import { isForChildrenOnly, readMix } from "./who";
import { forgetOldIds, forgetOldSums, type Dated } from "./unsaved";

const TYPING_MS = 600;
export const MOST_MINUTES = 1440;
export const KMH = { min: 3, max: 45 };

export type Rule = "keep" | "avoid";

/** Numbers as typed, by the name of a group or an area. */
type Amounts = [name: string, typed: string][];

type TypedField =
  | Exclude<keyof Settings, "rider" | "at_least_one">
  | "kmh"
  | "budget"
  | "signal_budget"
  | "site_cost"
  | "collision_percent"
  | "safety_weight"
  | "seconds"
  | "seed"
  | "seeds"
  | "group"
  | "area_set";

interface Draft extends Record<TypedField, string>, Record<Rule, string[]> {
  rider: Settings["rider"];
  at_least_one: boolean;
  method: MethodChoice;
  /** The junctions that must get a signal or a stand-alone crossing. */
  keep_signals: string[];
  lanes_only: boolean;
  cautious: boolean;
  /** Drawn changes that the plan is built around. */
  edits: Edit[];
  weights: Amounts;
  least: Amounts;
  most: Amounts;
}

const changes = storeByStudy<Partial<Draft> & Dated>("sessionStorage", "lanewise-draft-1");
forgetOldIds(changes, ({ keep = [], keep_signals = [], avoid = [], edits = [], ...rest }) =>
  keep.length + keep_signals.length + avoid.length + edits.length ? rest : undefined,
);
forgetOldSums(changes, (held) => ({
  ...held,
  ...{ budget: "", site_cost: "0", least: [], most: [], edits: [] },
}));

const asTyped = (settings: Settings) => ({
  ...settings,
  minutes: String(settings.minutes),
  max_lts: String(settings.max_lts),
  rider: settings.rider ?? null,
  kmh: String(settings.rider?.kmh ?? ""),
  detour: String(settings.detour ?? 0),
  at_least_one: settings.at_least_one ?? false,
});

export const readSettings = (draft: Draft): Settings => ({
  measure: draft.measure,
  opportunity: draft.opportunity,
  origin_weight: draft.origin_weight,
  minutes: Number(draft.minutes),
  max_lts: Number(draft.max_lts),
  rider: draft.rider && { ...draft.rider, kmh: Number(draft.kmh) },
  detour: Number(draft.detour),
  at_least_one: draft.at_least_one,
});

export function readDraft(study: Study): Draft {
  const { id, settings, suggested_budget } = study;
  return {
    ...asTyped(settings),
    budget: suggested_budget ? typeCost(suggested_budget, study) : "",
    signal_budget: "",
    lanes_only: false,
    cautious: false,
    site_cost: "0",
    collision_percent: "",
    safety_weight: "",
    seconds: "",
    seed: "0",
    seeds: "1",
    keep: [],
    keep_signals: [],
    avoid: [],
    edits: [],
    group: "",
    weights: [],
    area_set: "",
    least: [],
    most: [],
    ...changes.value[id],
    method: { ...AUTOMATIC, ...changes.value[id]?.method },
  };
}

export function changeDraft({ id }: Study, change: Partial<Draft>): void {
  changes.value = { ...changes.value, [id]: { ...changes.value[id], ...change } };
}

/** Projects that were kept or ruled out stay so, if the rider has them too. */
export function chooseSettings(study: Study, chosen: Settings): void {
  const { keep, avoid } = readDraft(study);
  const exists = (project: string) => chosen.max_lts === 1 || !isForChildrenOnly(project);
  changeDraft(study, {
    ...asTyped(chosen),
    keep: keep.filter(exists),
    avoid: avoid.filter(exists),
  });
}

/** The props that tie a form's field to the draft. */
export const bindDraft = (study: Study, field: TypedField) => ({
  value: readDraft(study)[field],
  onChange: (value: string) => changeDraft(study, { [field]: value }),
});

export const draft = computed(() => study.data.value && readDraft(study.data.value));

export const rules = computeSteady(() => ({
  keep: draft.value?.keep ?? [],
  avoid: draft.value?.avoid ?? [],
}));

const typed = computeSteady(() => draft.value && readSettings(draft.value));

function isComplete({ minutes, rider, opportunity }: Settings): boolean {
  const weights = readMix(opportunity).map(([, weight]) => Number(weight));
  const hasWeight = !weights.some((weight) => weight < 0) && weights.some((weight) => weight !== 0);
  const hasSpeed = !rider || (rider.kmh >= KMH.min && rider.kmh <= KMH.max);
  return minutes > 0 && minutes <= MOST_MINUTES && hasSpeed && hasWeight;
}

/** All but the numbers that are typed. */
const listChosen = ({ rider, opportunity, ...rest }: Settings) =>
  JSON.stringify([{ ...rest, minutes: 0 }, rider?.name, opportunity.includes("=") || opportunity]);

/** The draft's settings once typing has paused: each new number costs a scoring. */
export const settings = signal<Settings>();
effect(() => {
  const [wanted, before] = [typed.value, settings.peek()];
  if (wanted && !isComplete(wanted)) {
    settings.value ??= study.data.peek()?.settings;
    return;
  }
  if (!wanted || !before || listChosen(wanted) !== listChosen(before)) {
    settings.value = wanted;
    return;
  }
  const timer = setTimeout(() => (settings.value = wanted), TYPING_MS);
  return () => clearTimeout(timer);
});

export function setRule(study: Study, projects: string[], rule: Rule | undefined): void {
  const change = (name: Rule) => [
    ...rules.value[name].filter((id) => !projects.includes(id)),
    ...(name === rule ? projects : []),
  ];
  changeDraft(study, { keep: change("keep"), avoid: change("avoid") });
}

/** Start from a scenario's request. Projects kept or ruled out since then stay so. */
export function copyToDraft(study: Study, { settings, optimize, result }: Scenario): void {
  chooseSettings(study, settings);
  changeDraft(study, { edits: result?.edits ?? [] });
  if (!optimize) return;
  const since = rules.value;
  const [group = "", weights = {}] = Object.entries(optimize.group_weights)[0] ?? [];
  const listLimits = (side: "least" | "most"): Amounts =>
    optimize.area_limits.map((limit) => [limit.area, String(limit[side] ?? "")]);
  changeDraft(study, {
    budget: typeCost(optimize.budget, study),
    signal_budget: String(optimize.signal_budget || ""),
    lanes_only: optimize.lanes_only,
    cautious: optimize.cautious,
    site_cost: typeCost(optimize.site_cost, study),
    collision_percent: String(Number((100 * optimize.collision_share).toPrecision(12)) || ""),
    safety_weight: String(optimize.safety_weight || ""),
    method: readChoice(optimize),
    seconds: String(optimize.seconds ?? ""),
    seed: String(optimize.seed),
    seeds: String(optimize.seeds),
    keep: optimize.keep,
    keep_signals: optimize.keep_signals,
    avoid: optimize.avoid,
    group,
    weights: Object.entries(weights).map(([name, weight]) => [name, String(weight)]),
    area_set: optimize.area_set ?? "",
    least: listLimits("least"),
    most: listLimits("most"),
  });
  setRule(study, since.keep, "keep");
  setRule(study, since.avoid, "avoid");
}

const readAmounts = <T>(amounts: Amounts, read: (typed: string) => T) =>
  new Map(amounts.filter(([, text]) => text).map(([name, text]) => [name, read(text)]));

export const listWeights = ({ weights }: Draft) =>
  [...readAmounts(weights, Number)].filter(([, weight]) => weight !== 1);

export function listAreaLimits(draft: Draft) {
  const [least, most] = [readAmounts(draft.least, sendCost), readAmounts(draft.most, sendCost)];
  return [...new Set([...least.keys(), ...most.keys()])].map((area) => ({
    area,
    least: least.get(area),
    most: most.get(area),
  }));
}

/** The time limit under Advanced settings, which improving and phasing follow too. */
export const readSeconds = (study: Study) => Number(readDraft(study).seconds) || null;

/** What a curve of budgets shares with a single plan. */
export const buildTerms = (draft: Draft) => ({
  signal_budget: Number(draft.signal_budget),
  lanes_only: draft.lanes_only,
  site_cost: sendCost(draft.site_cost),
  seed: Number(draft.seed),
  keep: draft.keep,
  keep_signals: draft.keep_signals,
  avoid: draft.avoid,
});

export const buildStart = (draft: Draft) => ({ settings: readSettings(draft), edits: draft.edits });

export function buildRequest(draft: Draft): ScenarioRequest {
  const [weights, limits] = [listWeights(draft), listAreaLimits(draft)];
  return {
    ...buildStart(draft),
    optimize: {
      ...writeChoice(draft.method),
      ...buildTerms(draft),
      budget: sendCost(draft.budget),
      cautious: draft.cautious && canBeCautious(draft.method),
      seconds: draft.seconds ? Number(draft.seconds) : null,
      seeds: Number(draft.seeds) || 1,
      collision_share: Number(draft.collision_percent) / 100,
      safety_weight: Number(draft.safety_weight),
      group_weights: weights.length ? { [draft.group]: Object.fromEntries(weights) } : {},
      area_set: limits.length ? draft.area_set : null,
      area_limits: limits,
    },
  };
}
