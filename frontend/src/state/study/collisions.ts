/** The study's collisions, against the plan on the map. */
import { computed } from "@preact/signals";
import { explainCollisions } from "../../api/collisions";
import { layer } from "../layers";
import { tab } from "../route";
import { settled } from "../shown";
import { createQuery, study } from "../store";

export const showsCollisions = computed(() => layer.value === "collisions");

export const safety = createQuery(() => {
  const isWanted = showsCollisions.value || tab.value === "case";
  return study.data.value?.collisions && isWanted ? settled.value : undefined;
}, explainCollisions);
