/** Who cycles where, under the plan on the map. */
import { computed } from "@preact/signals";
import { findUsers, routeFlows } from "../../api/flows";
import { readLines, type Lines } from "../../map/shapes";
import { assumptionsEdition } from "./appraisal";
import { layer } from "../layers";
import { isEmpty } from "../drafts/proposal";
import { readDetail, tab } from "../route";
import { settled } from "../shown";
import { createQuery, selected } from "../store";

export interface StreetFlow {
  name: string;
  metres: number;
  today: number;
  planned: number;
  lines: Lines;
}

export const showsFlows = computed(() => layer.value === "flows");

export const hasPlan = computed(() => !!settled.value && !isEmpty(settled.value));

/** Which flows the map draws. */
export const when = computed(() =>
  hasPlan.value && readDetail("flows") !== "today" ? "planned" : "today",
);

export const flows = createQuery(
  () =>
    settled.value && (showsFlows.value || tab.value === "case")
      ? { plan: settled.value, edition: assumptionsEdition.value }
      : undefined,
  async (study, { plan }) => {
    const { features, ...about } = await routeFlows(study, plan);
    const streets = features.map(({ properties, geometry }): StreetFlow => ({
      ...properties,
      lines: readLines(geometry),
    }));
    return { ...about, streets };
  },
);

export const users = createQuery(
  () =>
    settled.value &&
    selected.value && {
      asked: { ...settled.value, project: selected.value.id },
      edition: assumptionsEdition.value,
    },
  (study, { asked }) => findUsers(study, asked),
);
