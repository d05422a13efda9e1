/** Which of the map's layers are on, and what they need from the server. */
import { computed, signal } from "@preact/signals";
import { listIslands, listZones, scorePlan } from "../api/questions";
import { shapeZones } from "../map/cells";
import { isEmpty } from "./proposal";
import { computeSteady } from "./resource";
import { readDetail, tab, view } from "./route";
import { settled, shown } from "./shown";
import { createQuery, isActive, scenario, selected, study } from "./store";

export const showBaseMap = signal(true);
export const showStreetNames = signal(true);

export type Layer = "stress" | "islands" | "access" | "gains";

/** There are no gains to show without a plan. */
export const layers = computeSteady((): Layer[] => {
  const hasPlan =
    ["scenario", "draw"].includes(view.value) || !shown.value || !isEmpty(shown.value);
  return ["stress", "islands", "access", ...(hasPlan ? (["gains"] as const) : [])];
});

export const layer = computed((): Layer => {
  const usual = view.value === "today" ? "access" : tab.value === "fairness" ? "gains" : "stress";
  return layers.value.find((name) => name === readDetail("layer")) ?? usual;
});

export const showsZones = computed(() => layer.value === "access" || layer.value === "gains");

// Zones are fetched when first needed, and then kept while their study is open.
let zonesWantedBy: string | undefined;
export const zones = createQuery(
  () => {
    const id = study.data.value?.id;
    if (showsZones.value || selected.value || readDetail("zone")) zonesWantedBy = id;
    return zonesWantedBy === id || undefined;
  },
  async (id) => shapeZones((await listZones(id)).features),
);

export const zoneScores = createQuery(
  () => (showsZones.value ? settled.value : undefined),
  scorePlan,
);

/** Islands are those of a saved scenario, or else today's. */
export const islandsOf = computeSteady(() => {
  if (layer.value !== "islands" || (view.value === "scenario" && !scenario.data.value)) return;
  const open = scenario.data.value;
  return open?.result && !isActive(open.job) && !open.study_changed
    ? { scenario: open.id, revision: open.revision }
    : {};
});

export const islands = createQuery(
  () => islandsOf.value ?? (view.value === "today" ? {} : undefined),
  listIslands,
);
