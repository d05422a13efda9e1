/** The facts of what is selected, the study's corrections, and making and undoing them. */
import { computed, effect, signal } from "@preact/signals";
import type { Point, Study } from "../../api/client";
import * as api from "../../api/corrections";
import { settings } from "../drafts/draft";
import { readPlace } from "../analysis/explain";
import { view } from "../route";
import { shown } from "../shown";
import { createQuery, forRider, scenarios, study } from "../store";
import { storeByStudy } from "../stored";
import { toast } from "../toast";

export const streetFacts = createQuery(() => readPlace("street"), api.getStreetFacts);
export const junctionFacts = createQuery(
  () => forRider(readPlace("junction")),
  api.getJunctionFacts,
);

/** What the map shows, while it is close enough for junctions. */
export const closeView = signal<api.Box>();
export const junctions = createQuery(() => forRider(closeView.value), api.listJunctions);

export const isCorrecting = computed(() => view.value === "corrections");
export const corrections = createQuery(() => isCorrecting.value || undefined, api.listCorrections);
export const hoveredCorrection = signal<string>();

/** The corners of the area being drawn. Undefined while none is. */
export const corners = signal<Point[]>();
effect(() => {
  if (!isCorrecting.value) corners.value = undefined;
});

export const adoptedPlan = createQuery(
  () => scenarios.data.value?.filter(({ adopted }) => adopted).map(({ id, name }) => id + name)[0],
  api.getAdoptedPlan,
);

const authors = storeByStudy<string>("localStorage", "lanewise-author-1");

/** The name that signs corrections where there are no accounts. One for all studies. */
export const author = computed(() => authors.value.all ?? "");
export const setAuthor = (name: string) => void (authors.value = { all: name });

/** Projects and treatments are those of the rider on the map. */
const sign = () => ({ author: author.value, settings: shown.value?.settings ?? settings.value });

export function announce(done: string, made: api.Corrected): void {
  study.reload();
  const keys = made.added.map(({ key }) => key);
  const again = made.restarted_jobs ? " Searches restart." : "";
  toast.value = {
    text: `${done} ${made.sentence}${again}`,
    action: keys.length ? { label: "Undo", run: () => undo(made.study, keys) } : undefined,
  };
}

export async function correct(
  { id }: Study,
  asked: api.CorrectionRequest,
  done = "Corrected.",
): Promise<void> {
  announce(done, await api.addCorrection(id, { ...asked, ...sign() }));
}

export async function markBuilt(
  { id, ids_version }: Study,
  works: { projects?: string[]; signals?: string[]; links?: string[] },
): Promise<void> {
  announce("Marked as built.", await api.markBuilt(id, { ...works, ids_version, ...sign() }));
}

export async function undo({ id }: { id: string }, keys: string[]): Promise<void> {
  // If someone else has undone it, the list is out of date too.
  const asked = api.undoCorrections(id, { keys, settings: settings.value });
  announce("Undone.", await asked.finally(study.reload));
}
