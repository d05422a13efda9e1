/** Collisions and their hot spots. A street with none is left plain, and never marked as safe. */
import { computed } from "@preact/signals";
import type { HotSpot, Safety } from "../../api/collisions";
import { safety, showsCollisions } from "../../state/study/collisions";
import type { Mark } from "./marks";
import { COLLISIONS } from "../palette";
import { readLines, toPlace } from "../shapes";

const found = computed(() => (showsCollisions.value ? safety.held.value : undefined));
const draw = (spots: HotSpot[] = []) => spots.map(({ geometry }) => readLines(geometry));

export const hotSpotMarks = computed((): Mark[] => [
  { ...COLLISIONS.corridor, shapes: draw(found.value?.worst_corridors) },
  { ...COLLISIONS.junction, shapes: draw(found.value?.worst_junctions) },
]);

/** The worst are drawn last, and so on top. */
export const collisionMarks = computed((): Mark[] => {
  const place = (isWanted: (point: Safety["points"][number]) => boolean) =>
    (found.value?.points ?? []).filter(isWanted).map(({ lon, lat }) => [[toPlace([lon, lat])]]);
  const having = (...severities: string[]) => place((one) => severities.includes(one.severity));
  return [
    { ...COLLISIONS.treated, shapes: place((one) => one.treated) },
    { ...COLLISIONS.other, shapes: having("minor", "unknown", "none") },
    { ...COLLISIONS.serious, shapes: having("serious") },
    { ...COLLISIONS.fatal, shapes: having("fatal") },
  ];
});
