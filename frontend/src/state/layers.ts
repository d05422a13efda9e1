/** Which of the map's layers are on, and what they need from the server. */
import { computed, signal } from "@preact/signals";
import { listIslands, listZones, scorePlan } from "../api/questions";
import { shapeZones } from "../map/zones/cells";
import { compared } from "./analysis/compare";
import { curve } from "./analysis/curves";
import { computeSteady } from "./resource";
import { readDetail, tab, view } from "./route";
import { settled } from "./shown";
import { createQuery, forRider, isActive, otherLimit, scenario, selected, study } from "./store";

export const showBaseMap = signal(true);
export const showStreetNames = signal(true);

export type Layer =
  "plain" | "stress" | "hills" | "islands" | "access" | "gains" | "flows" | "collisions";

const listHills = (): Layer[] => (study.data.value?.km_by_gradient ? ["hills"] : []);

const listCollisions = (): Layer[] => (study.data.value?.collisions ? ["collisions"] : []);

/** Without a plan there are no gains to show, and nothing to stand out on a plain map. */
export const layers = computeSteady((): Layer[] =>
  ["scenario", "draw"].includes(view.value) || compared.value.length || curve.data.value
    ? [
        "plain",
        "stress",
        ...listHills(),
        "islands",
        "access",
        "gains",
        "flows",
        ...listCollisions(),
      ]
    : ["stress", ...listHills(), "islands", "access", "flows", ...listCollisions()],
);

function findUsualLayer(): Layer {
  if (view.value === "today") return "access";
  if (tab.value === "fairness") return "gains";
  // These draw plans in several colours, which those of stress would be mixed up with.
  const isColourful = compared.value.length || tab.value === "phases" || tab.value === "no-regret";
  return isColourful ? "plain" : "stress";
}

export const layer = computed(
  () => layers.value.find((name) => name === readDetail("layer")) ?? findUsualLayer(),
);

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
    : { max_lts: otherLimit.value };
});

export const islands = createQuery(
  () => islandsOf.value ?? (view.value === "today" ? forRider({}) : undefined),
  listIslands,
);
