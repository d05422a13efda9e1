/** The plan that the user is about to ask for. It outlives a visit to another view. */
import { computed, signal } from "@preact/signals";
import type { Scenario, ScenarioRequest, Settings, Study } from "../api/client";
import { AUTOMATIC, readChoice, writeChoice, type MethodChoice } from "../views/method/choice";
import { study } from "./store";

export type Rule = "keep" | "avoid";

/** Numbers are held as typed. */
export interface Draft extends Record<keyof Settings, string> {
  budget: string;
  signal_budget: string;
  method: MethodChoice;
  seconds: string;
  seed: string;
  rules: ReadonlyMap<string, Rule>;
}

const changes = signal<Record<string, Partial<Draft>>>({});

const asTyped = (settings: Settings) => ({
  ...settings,
  minutes: String(settings.minutes),
  max_lts: String(settings.max_lts),
});

export function readDraft({ id, settings, suggested_budget }: Study): Draft {
  return {
    ...asTyped(settings),
    budget: String(suggested_budget ?? ""),
    signal_budget: "0",
    method: AUTOMATIC,
    seconds: "",
    seed: "0",
    rules: new Map(),
    ...changes.value[id],
  };
}

export function changeDraft({ id }: Study, change: Partial<Draft>): void {
  changes.value = { ...changes.value, [id]: { ...changes.value[id], ...change } };
}

const NO_RULES: Draft["rules"] = new Map();

export const rules = computed(() => changes.value[study.data.value?.id ?? ""]?.rules ?? NO_RULES);

export function setRule(study: Study, project: string, rule: Rule | undefined): void {
  const changed = new Map(rules.value);
  if (rule) changed.set(project, rule);
  else changed.delete(project);
  changeDraft(study, { rules: changed });
}

/** Start from a scenario's request. Projects kept or ruled out since then stay so. */
export function copyToDraft(study: Study, { settings, optimize }: Scenario): void {
  changeDraft(study, asTyped(settings));
  if (!optimize) return;
  changeDraft(study, {
    budget: String(optimize.budget),
    signal_budget: String(optimize.signal_budget),
    method: readChoice(optimize),
    seconds: String(optimize.seconds ?? ""),
    seed: String(optimize.seed),
    rules: new Map<string, Rule>([
      ...optimize.keep.map((id) => [id, "keep"] as const),
      ...optimize.avoid.map((id) => [id, "avoid"] as const),
      ...rules.value,
    ]),
  });
}

export function buildRequest(draft: Draft): ScenarioRequest {
  const { measure, opportunity, origin_weight, method } = draft;
  const listRuled = (rule: Rule) =>
    [...draft.rules.keys()].filter((id) => draft.rules.get(id) === rule);
  return {
    settings: {
      measure,
      opportunity,
      origin_weight,
      minutes: Number(draft.minutes),
      max_lts: Number(draft.max_lts),
    },
    optimize: {
      ...writeChoice(method),
      budget: Number(draft.budget),
      signal_budget: Number(draft.signal_budget),
      seconds: draft.seconds ? Number(draft.seconds) : null,
      seed: Number(draft.seed),
      keep: listRuled("keep"),
      avoid: listRuled("avoid"),
    },
  };
}
