/** What the server knows about the view in the address bar. Views and map layers both read it. */
import { computed, effect, signal } from "@preact/signals";
import * as api from "../api/client";
import { isAdmitted } from "./access";
import { loadProjects, type Project } from "./projects";
import { createResource } from "./resource";
import { route } from "./route";

const PROGRESS_MS = 500;
const LIST_MS = 2000;

export const isActive = (job: api.Job | null): boolean =>
  job?.state === "queued" || job?.state === "running";

export const config = createResource(
  () => (isAdmitted.value ? "config" : undefined),
  api.getConfig,
);

export const studies = createResource(
  () => (isAdmitted.value && !route.value.study ? route.value.view : undefined),
  api.listStudies,
);

export const study = createResource(
  () => (isAdmitted.value ? route.value.study : undefined),
  api.getStudy,
);

const readStudyId = () => study.data.value?.id;

export const projects = createResource(readStudyId, loadProjects);

export const today = createResource(readStudyId, api.scoreToday);

export const scenarios = createResource(readStudyId, api.listScenarios, {
  refreshIn: (list) => (list.some(({ job }) => isActive(job)) ? LIST_MS : undefined),
});

export const scenario = createResource(
  () => (route.value.view === "scenario" ? route.value.scenario : undefined),
  (id) => api.getScenario(route.value.study ?? "", id),
  { refreshIn: ({ job }) => (isActive(job) ? PROGRESS_MS : undefined) },
);

/** A list of ids as one string, so that a poll which changes nothing redraws nothing. */
function packIds(pick: (result: api.Result) => string[]) {
  return computed(() => {
    const result = scenario.data.value?.result;
    return result && pick(result).length ? JSON.stringify(pick(result)) : undefined;
  });
}

const unpackIds = (packed = "[]") => JSON.parse(packed) as string[];
const plannedIds = packIds((result) => result.projects);
const signalIds = packIds((result) => result.signals);

/** The open scenario's projects, costliest first. */
export const planned = computed(() =>
  unpackIds(plannedIds.value)
    .flatMap((id) => projects.data.value?.get(id) ?? [])
    .sort((a, b) => b.cost - a.cost),
);

export const newSignals = createResource(
  () => signalIds.value,
  (ids) => api.listCrossings(route.value.study ?? "", unpackIds(ids)),
);

export const selected = computed(() => {
  const id = route.value.project;
  return id === undefined ? undefined : projects.data.value?.get(id);
});

/** The project under the pointer or the keyboard's focus, on the map or in a list. */
export const hovered = signal<Project>();

export const isOffline = computed(() =>
  [scenario, scenarios, projects, today].some(({ error }) => error.value?.passing),
);

// The list may have changed since it was fetched, in this window or in another.
const view = computed(() => route.value.view);
effect(() => {
  if (view.value === "scenarios") scenarios.reload();
});
