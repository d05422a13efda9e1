/** Explanations of whatever is selected on the map. */
import { computed, signal } from "@preact/signals";
import * as ask from "../../api/questions";
import type { Lines } from "../../map/shapes";
import { readDetail, tab } from "../route";
import { settled } from "../shown";
import { createQuery, forRider, selected } from "../store";

export const isRanked = computed(() => tab.value === "projects" && readDetail("order") === "worth");

/** What the open scenario loses without each project. It takes a scoring each, so it is asked for. */
export const worth = createQuery(
  () => (isRanked.value ? settled.value : undefined),
  ask.explainPlan,
);

/** The open scenario as named corridors and crossings. */
export const corridors = createQuery(
  () => (tab.value === "projects" || tab.value === "residents" ? settled.value : undefined),
  ask.listCorridors,
);

/** The lines of the corridor or the proposal under the pointer, in a list. */
export const pointedAt = signal<Lines>();

export const projectStory = createQuery(
  () => settled.value && selected.value && { ...settled.value, project: selected.value.id },
  ask.explainProject,
);

export const streetPlace = computed(() => readDetail("street"));

export function readPlace(detail: "street" | "junction" | "home") {
  const [lon = NaN, lat = NaN] = readDetail(detail)?.split("_").map(Number) ?? [];
  return Number.isFinite(lon + lat) ? { lon, lat } : undefined;
}

export const street = createQuery(() => forRider(readPlace("street")), ask.findStreet);

export const origin = computed(() => readDetail("zone"));
export const destination = computed(() => origin.value && readDetail("to"));

export const reach = createQuery(
  () =>
    settled.value && origin.value && !destination.value
      ? { ...settled.value, zone: origin.value }
      : undefined,
  ask.explainZone,
);

export const ride = createQuery(
  () =>
    settled.value && origin.value && destination.value
      ? { ...settled.value, origin: origin.value, destination: destination.value }
      : undefined,
  ask.explainRoute,
);
