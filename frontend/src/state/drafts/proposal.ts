/** The proposal being drawn, with its undo history. The browser keeps it until it is saved. */
import { computed, effect, signal } from "@preact/signals";
import type { Edit, Plan, Point, Scenario, Settings } from "../../api/client";
import { findStreet, scorePlan, traceCorridor, type Match } from "../../api/questions";
import { settings } from "./draft";
import { view } from "../route";
import { createQuery, study } from "../store";
import { storeByStudy } from "../stored";
import { forgetOldIds, forgetOldSums, type Dated } from "./unsaved";
import { isForChildrenOnly } from "./who";

const MOST_STEPS = 100;

export type Tool = "projects" | "corridor" | "path" | "signal" | "street" | "upload";
type Choices = Omit<Plan, "settings">;

interface Step extends Choices {
  /** The saved scenario that this is a change to. */
  base?: { id: string; name: string; revision: number; settings: Settings };
  /** The settings that it was drawn with. */
  drawnFor?: Settings;
}

interface History extends Dated {
  past: Step[];
  now: Step;
  future: Step[];
}

export const NOTHING: Choices = { projects: [], signals: [], edits: [] };
const FRESH: History = { past: [], now: NOTHING, future: [] };

const histories = storeByStudy<History>("localStorage", "lanewise-proposal-1");
const studyId = computed(() => study.data.value?.id ?? "");
const history = computed(() => histories.value[studyId.value] ?? FRESH);

function setHistory(changed: History): void {
  histories.value = { ...histories.value, [studyId.value]: changed };
}

export const pickChoices = ({ projects, signals, edits }: Choices) => ({
  projects,
  signals,
  edits,
});
export const isEmpty = (plan: Choices) => Object.values(pickChoices(plan)).flat().length === 0;

forgetOldIds(histories, ({ past, now, future }) => {
  if ([...past, now, ...future].every(isEmpty)) return;
  return { ...FRESH, now: { ...NOTHING, edits: now.edits.filter(({ kind }) => kind === "path") } };
});

// A path with no cost is priced by the server. A base's revision is stale, as its sums have changed.
forgetOldSums(histories, ({ now, ids_version }) => {
  const edits = now.edits.flatMap((edit): Edit[] => {
    if (edit.kind === "cost") return [];
    if (edit.kind === "works") return [edit];
    return [edit.kind === "path" ? { ...edit, cost: null } : { ...edit, cost: 0 }];
  });
  return { ...FRESH, ids_version, now: { ...pickChoices(now), edits } };
});

export const base = computed(() => history.value.now.base);
export const proposal = computed((): Plan => {
  const { now } = history.value;
  // A child's projects do not exist for another rider, so a drawing that has some stays the child's.
  const isHeld = settings.value?.max_lts !== 1 && now.projects.some(isForChildrenOnly);
  const own = now.base?.settings ?? (isHeld ? now.drawnFor : undefined);
  return { ...pickChoices(now), settings: own ?? settings.value };
});
export const canUndo = computed(() => history.value.past.length > 0);
export const canRedo = computed(() => history.value.future.length > 0);

function takeStep(step: Step): void {
  const { past, now } = history.value;
  setHistory({ past: [...past, now].slice(-MOST_STEPS), now: step, future: [] });
}

export const changeProposal = (change: Partial<Choices>) =>
  takeStep({ ...history.value.now, drawnFor: proposal.value.settings, ...change });

export function undo(): void {
  const { past, now, future } = history.value;
  const step = past.at(-1);
  if (step) setHistory({ past: past.slice(0, -1), now: step, future: [now, ...future] });
}

export function redo(): void {
  const { past, now, future } = history.value;
  if (future[0]) setHistory({ past: [...past, now], now: future[0], future: future.slice(1) });
}

/** Clearing, saving and opening a scenario are steps too, so that none loses a drawing. */
export const clearProposal = () => takeStep(NOTHING);

export function editScenario({ id, name, revision, settings, result }: Scenario): void {
  takeStep({ ...pickChoices(result ?? NOTHING), base: { id, name, revision, settings } });
}

export function toggle(kind: "projects" | "signals", id: string): void {
  const ids = proposal.value[kind];
  changeProposal({ [kind]: ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id] });
}

/** Add to the proposal in one step, once the server has accepted the edits. */
export async function extendProposal(
  projects: string[],
  edits: Edit[],
  signals: string[] = [],
): Promise<void> {
  const extend = () => ({
    projects: [...new Set([...proposal.value.projects, ...projects])],
    signals: [...new Set([...proposal.value.signals, ...signals])],
    edits: [...proposal.value.edits.filter((old) => !edits.some(replaces(old))), ...edits],
  });
  const asked = studyId.value;
  if (edits.length) await scorePlan(asked, { ...proposal.value, ...extend(), zones: false });
  if (asked === studyId.value) changeProposal(extend());
}

function nameTarget(edit: Edit): string {
  if (edit.kind === "works") return JSON.stringify([edit.links, edit.crossings]);
  return JSON.stringify(
    edit.kind === "cost" ? edit.project : "links" in edit ? edit.links : edit.points,
  );
}
const replaces = (old: Edit) => (edit: Edit) => nameTarget(edit) === nameTarget(old);

export async function toggleSignalAt([lon, lat]: Point): Promise<void> {
  toggle("signals", (await findStreet(studyId.value, { lon, lat })).crossing.node);
}

export const proposalScore = createQuery(() => {
  if (view.value !== "draw" || !proposal.value.settings) return;
  const before = history.value.past.at(-1);
  const isEdit = before && before.base?.id === base.value?.id && !isEmpty(proposal.value);
  const previous = isEdit ? pickChoices(before) : undefined;
  return { ...proposal.value, previous, zones: false };
}, scorePlan);

export const tool = signal<Tool>("corridor");
export const activeTool = computed(() => (view.value === "draw" ? tool.value : undefined));

/** The clicks of the corridor or path being drawn. */
export const waypoints = signal<Point[]>([]);

/** How an uploaded layer was matched to the streets, until it is added or dismissed. */
export const match = signal<Match>();

const drawingWith = computed(() => `${studyId.value} ${activeTool.value ?? ""}`);
effect(() => {
  if (!drawingWith.value) return;
  waypoints.value = [];
  match.value = undefined;
});

export const corridor = createQuery(() => {
  if (activeTool.value !== "corridor" || waypoints.value.length < 2) return;
  const { edits, settings } = proposal.value;
  return { waypoints: waypoints.value, edits, settings };
}, traceCorridor);
