/** How sure the open plan is. An editor's page asks for whatever is due, without a click. */
import { computed } from "@preact/signals";
import * as api from "../../api/sensitivity";
import { canEdit } from "../access";
import { compared, comparison } from "./compare";
import { readDetail, tab } from "../route";
import { createQuery, isActive, scenario, study } from "../store";

const POLL_MS = 1000;
const refreshIn = ({ state }: { state: string }) => (state === "working" ? POLL_MS : undefined);
const hasFacts = computed(() => study.data.value?.has_facts);

const asked = createQuery(
  () => {
    const open = scenario.data.value;
    if (!hasFacts.value || !open?.result || isActive(open.job)) return;
    // A new range would not match the figures of a plan that is out of date.
    const mayAsk = canEdit.value && !open.study_changed;
    return { id: open.id, revision: open.revision, mayAsk };
  },
  async (study, { id, mayAsk }) => {
    const found = await api.getSensitivity(study, id);
    return mayAsk && found.state === "due" ? api.startSensitivity(study, id) : found;
  },
  { refreshIn },
);

/** The last answer stays on show while the same scenario's next is on its way. */
export const sureness = {
  ...asked,
  held: computed(() => {
    const held = asked.held.value;
    return held?.scenario === scenario.data.value?.id ? held : undefined;
  }),
};

// A job that is queued before the range's could start first, only to be stopped again.
const isRangeAsked = computed(() => !asked.busy.value);

/** How much more any plan could gain. */
export const bound = createQuery(
  () => {
    const open = scenario.data.value;
    if (tab.value !== "projects" || !open?.optimize || !open.result || isActive(open.job)) return;
    if (!isRangeAsked.value || open.study_changed) return;
    return { id: open.id, revision: open.revision, mayAsk: canEdit.value };
  },
  async (study, { id, mayAsk }) => {
    const found = await api.getBound(study, id);
    return mayAsk && found.state === "due" ? api.startBound(study, id) : found;
  },
  { refreshIn },
);

/** The range, unless the study has changed since. */
export const sensitivity = computed(() => {
  const found = sureness.data.value;
  return found?.out_of_date ? undefined : found?.result;
});

export const checks = computed(() =>
  tab.value === "checks" ? (sureness.held.value?.result?.checks ?? []) : [],
);

export const openCheck = computed(() => checks.value.find(({ id }) => id === readDetail("check")));

export const odds = createQuery(
  () => {
    const plans = compared.value;
    if (!hasFacts.value || plans.length < 2 || !comparison.data.value) return;
    const [ids, revisions] = [plans.map(({ id }) => id), plans.map(({ revision }) => revision)];
    return { ids, revisions, mayAsk: canEdit.value };
  },
  async (study, { ids, mayAsk }) => {
    const found = await api.getOdds(study, ids);
    return mayAsk && found.state === "due" ? api.startOdds(study, ids) : found;
  },
  { refreshIn },
);
