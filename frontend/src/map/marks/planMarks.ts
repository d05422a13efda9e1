/** The plan on the map, in the way that each view tells it. */
import { computed } from "@preact/signals";
import { listCrossings, type Result } from "../../api/client";
import { compared } from "../../state/analysis/compare";
import { draft, rules } from "../../state/drafts/draft";
import { corridors } from "../../state/analysis/explain";
import { listed } from "../../state/analysis/rankings";
import { computeSteady } from "../../state/resource";
import { tab, view } from "../../state/route";
import { applied, isDone, newSignals, phasing, planned, unmatched } from "../../state/shown";
import { createQuery, findProjects, scenario } from "../../state/store";
import { shapesOf, type Mark } from "./marks";
import { CHOSEN, COLOURS, PENS, SERIES } from "../palette";
import { markRanks } from "./rankMarks";
import { readLines, toPlace } from "../shapes";

const RING = { dot: true, width: 3, dashes: undefined };

const shapeProjects = (ids: readonly string[]) => shapesOf(findProjects(ids));

const shapeEdits = (edits: Result["applied"], kind: string) =>
  edits.filter((edit) => edit.kind === kind && edit.geometry).map((e) => readLines(e.geometry));

function markEdits(edits: Result["applied"]): Mark[] {
  const shape = (kind: string) => shapeEdits(edits, kind);
  return [
    { ...PENS.path, label: "New bridge or path", className: "new-path", shapes: shape("path") },
    { ...PENS.rated, label: "Stress changed", className: "rated", shapes: shape("stress") },
  ];
}

function markSignals(): Mark {
  const shapes = [
    ...(newSignals.held.value?.features.map(({ geometry }) => readLines(geometry)) ?? []),
    ...applied.value.flatMap(({ crossings }) => crossings.map((point) => [[toPlace(point)]])),
  ];
  return { ...PENS.signal, label: "New signal", className: "new-signal", shapes };
}

function markCrossings(): Mark {
  const crossings = corridors.data.value?.corridors.flatMap((one) => one.crossings) ?? [];
  const shapes = crossings
    .filter(({ included }) => included)
    .map(({ point }) => [[toPlace(point)]]);
  return { ...PENS.crossing, label: "Crossing in a project", className: "included", shapes };
}

function markUnmatched(): Mark[] {
  return [false, true].flatMap((done) => {
    const places = unmatched.value.filter((place) => isDone(place) === done);
    const shape = (dot: boolean) =>
      places.filter(({ kind }) => (kind === "signal") === dot).map((p) => readLines(p.geometry));
    const pen = done ? { ...PENS.done, className: "done" } : { ...PENS.lost, className: "lost" };
    const label = done ? "Already done" : "No longer matches";
    return [
      { ...pen, label, shapes: shape(false) },
      { ...pen, ...RING, label: `Signal: ${label.toLowerCase()}`, shapes: shape(true) },
    ];
  });
}

function markYears({ years, reached }: NonNullable<typeof phasing.value>): Mark[] {
  const drawn = shapeEdits(scenario.data.value?.result?.applied ?? [], "works");
  const shape = (some: typeof years) => [
    ...shapeProjects(some.flatMap(({ projects }) => projects)),
    ...(some.some(({ edits }) => edits) ? drawn : []),
  ];
  const [earlier, now] = [reached.slice(0, -1), reached.slice(-1)];
  return [
    { ...PENS.later, label: "Built later", shapes: shape(years.slice(reached.length)) },
    { ...PENS.earlier, label: "Built earlier", className: "planned", shapes: shape(earlier) },
    { ...PENS.plan, width: 6, label: "Built this year", className: "planned", shapes: shape(now) },
  ];
}

const shares = computeSteady(() =>
  tab.value === "no-regret" ? scenario.data.value?.no_regret?.projects : undefined,
);

function markShares(rows: { project: string; share: number }[]): Mark[] {
  return CHOSEN.map((band) => {
    const inBand = rows.filter(
      ({ share }) => CHOSEN.findLast(({ from }) => share >= from) === band,
    );
    return { ...band, className: "chosen", shapes: shapeProjects(inBand.map((r) => r.project)) };
  });
}

const rivals = computeSteady(() =>
  compared.value.map(({ name, result }) => ({
    name,
    projects: result?.projects ?? [],
    applied: result?.applied ?? [],
  })),
);

function markRivals(plans: typeof rivals.value): Mark[] {
  const countPlans = (id: string) => plans.filter(({ projects }) => projects.includes(id)).length;
  const shared = [...new Set(plans.flatMap(({ projects }) => projects))].filter(
    (id) => countPlans(id) > 1,
  );
  const inAll = shared.filter((id) => countPlans(id) === plans.length);
  const inSome = shared.filter((id) => !inAll.includes(id));
  return [
    ...plans.map(({ name, projects, applied }, index) => ({
      ...(SERIES[index] ?? PENS.plan),
      label: plans.length > 1 ? `Only in ${name}` : name,
      className: "differing",
      shapes: [
        ...shapeProjects(projects.filter((id) => !shared.includes(id))),
        ...applied.flatMap(({ geometry }) => (geometry ? [readLines(geometry)] : [])),
      ],
    })),
    { ...PENS.some, label: "In several", className: "shared", shapes: shapeProjects(inSome) },
    {
      ...PENS.all,
      label: plans.length > 2 ? "In all of them" : "In both",
      className: "shared",
      shapes: shapeProjects(inAll),
    },
  ];
}

const swaps = computeSteady(() =>
  tab.value === "projects" ? scenario.data.value?.result?.swaps : undefined,
);

function markLanes(): Mark[] {
  const lanes = { ...PENS.plan, label: "New bike lane", className: "planned" };
  const drawn = shapeEdits(applied.value, "works");
  if (!swaps.value) return [{ ...lanes, shapes: [...shapesOf(planned.value), ...drawn] }];
  const { added, removed } = swaps.value;
  const stayed = planned.value.filter(({ id }) => !added.includes(id));
  return [
    { ...lanes, label: "Swapped in", shapes: shapeProjects(added) },
    { ...lanes, ...PENS.earlier, label: "In both plans", shapes: [...shapesOf(stayed), ...drawn] },
    { ...PENS.later, label: "Swapped out", className: "dropped", shapes: shapeProjects(removed) },
  ];
}

export const planMarks = computed((): Mark[] => {
  if (listed.value.length) return markRanks(listed.value);
  if (rivals.value.length) return markRivals(rivals.value);
  if (shares.value) return markShares(shares.value);
  return [
    ...(phasing.value ? markYears(phasing.value) : markLanes()),
    ...markEdits(applied.value),
    markCrossings(),
    markSignals(),
    ...markUnmatched(),
  ];
});

const keptNodes = computeSteady(() => draft.value?.keep_signals ?? []);
const keptCrossings = createQuery(
  () => (view.value === "plan" && keptNodes.value.length ? keptNodes.value : undefined),
  listCrossings,
);

export const ruleMarks = computed((): Mark[] => {
  if (view.value !== "plan") return [];
  const pen = { colour: COLOURS.ink, width: 3.5 };
  const crossings = keptCrossings.data.value?.features.map(({ geometry }) => readLines(geometry));
  return [
    { ...pen, label: "Kept", className: "kept", shapes: shapeProjects(rules.value.keep) },
    { ...pen, ...RING, label: "Kept crossing", className: "kept", shapes: crossings ?? [] },
    { ...pen, dashes: "0.1 6", label: "Ruled out", shapes: shapeProjects(rules.value.avoid) },
  ];
});
