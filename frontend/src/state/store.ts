/** What the server knows about the study in the address bar. Views and map layers both read it. */
import { computed, effect, signal } from "@preact/signals";
import * as api from "../api/client";
import { getScenario } from "../api/scenarios";
import { isAdmitted } from "./access";
import { loadProjects, type Project } from "./study/projects";
import { createResource, type Refreshing, type Resource } from "./resource";
import { readDetail, route, view } from "./route";

export const PROGRESS_MS = 500;
const LIST_MS = 1500;

export const isActive = (job: api.Job | null | undefined): boolean =>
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

/** Changes with a correction or a new name, after which ids still mean what they did. */
const edition = computed(() => `${study.data.value?.version} ${study.data.value?.names_version}`);

/** Keep the open study's answer to a question current. An undefined question is not asked. */
export function createQuery<Question, Answer>(
  readQuestion: () => Question | undefined,
  ask: (study: string, question: Question) => Promise<Answer>,
  refreshing?: Refreshing<Answer>,
): Resource<Answer> {
  return createResource(
    () => {
      const open = study.data.value;
      const question = open && readQuestion();
      return open && question !== undefined
        ? JSON.stringify([open.id, question, open.ids_version])
        : undefined;
    },
    (key) => {
      const [id, question] = JSON.parse(key) as [string, Question];
      return ask(id, question);
    },
    { ...refreshing, edition },
  );
}

/** The stress limit of the rider on the map, if not the study's own. `shown.ts` keeps it. */
export const otherLimit = signal<number>();

/** The highest stress that the map shows as calm. */
export const calmLimit = computed(
  () => otherLimit.value ?? study.data.value?.settings.max_lts ?? 2,
);

/** Put a question about streets, crossings or projects for the rider on the map. */
export const forRider = <Question extends object>(question: Question | undefined) =>
  question && { ...question, max_lts: otherLimit.value };

export const projects = createQuery(() => forRider({}), loadProjects);

export const findProjects = (ids: readonly string[]): Project[] =>
  ids.flatMap((id) => projects.data.value?.get(id) ?? []);

/** How many of these projects are still to build. The study lists no others. */
export const countDue = (ids: readonly string[]) =>
  (projects.data.value ? findProjects(ids) : ids).length;

export const scenarios = createQuery(() => false, api.listScenarios, {
  refreshIn: (list) => (list.some(({ job }) => isActive(job)) ? LIST_MS : undefined),
});

export const bin = createQuery(() => view.value === "scenarios" || undefined, api.listScenarios);

export const scenario = createQuery(
  () => (route.value.view === "scenario" ? route.value.scenario : undefined),
  getScenario,
  {
    refreshIn: ({ job, phases_job, no_regret_job }) =>
      [job, phases_job, no_regret_job].some(isActive) ? PROGRESS_MS : undefined,
  },
);

export function reloadScenarios(): void {
  for (const resource of [scenario, scenarios, bin]) resource.reload();
}

export const selected = computed(() => {
  const id = readDetail("project");
  return id === undefined ? undefined : projects.data.value?.get(id);
});

/** The project under the pointer or the keyboard's focus, on the map or in a list. */
export const hovered = signal<Project>();

export const isOffline = computed(() =>
  [scenario, scenarios, projects].some(({ error }) => error.value?.passing),
);

// The list may have changed since it was fetched, in this window or in another.
effect(() => {
  if (view.value === "scenarios" || view.value === "compare") scenarios.reload();
});
