/** Ranked lists of a city's own proposals. */
import { computed, signal } from "@preact/signals";
import { latLngBounds } from "leaflet";
import { getRanking, listRankings } from "../../api/rankings";
import { readLines } from "../../map/shapes";
import { readDetail, route } from "../route";
import { createQuery, isActive, PROGRESS_MS } from "../store";

export const rankings = createQuery(
  () => (route.value.view === "rank" && !route.value.ranking) || undefined,
  listRankings,
);

export const ranking = createQuery(
  () => (route.value.view === "rank" ? route.value.ranking : undefined),
  getRanking,
  { refreshIn: ({ job }) => (isActive(job) ? PROGRESS_MS : undefined) },
);

/** The open list in order of building, with shapes for the map. */
export const listed = computed(() =>
  (ranking.data.value?.result?.proposals ?? []).map((proposal) => {
    const lines = readLines(proposal.geometry);
    return { ...proposal, lines, bounds: lines.length ? latLngBounds(lines.flat()) : undefined };
  }),
);

export type Listed = (typeof listed.value)[number];

export const chosenProposal = computed(() => {
  const id = readDetail("proposal");
  return listed.value.find((proposal) => proposal.id === id);
});

/** The proposal under the pointer on the map. */
export const hoveredProposal = signal<Listed>();
