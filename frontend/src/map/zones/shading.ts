/** Zones, coloured by whatever the view or the selection is about. */
import { computed } from "@preact/signals";
import { polygon, type Layer } from "leaflet";
import { against, comparison, featured } from "../../state/analysis/compare";
import { destination, projectStory, reach } from "../../state/analysis/explain";
import { layer, zones, zoneScores } from "../../state/layers";
import { isEmpty } from "../../state/drafts/proposal";
import { shown } from "../../state/shown";
import {
  capitalize,
  describeZoneUnit,
  formatShort,
  isFirstOnly,
  nameFirstPlace,
} from "../../words";
import { ACCESS, GAINS, LOSSES } from "../palette";

const NOISE = 1e-6;

interface Band {
  colour: string;
  label: string;
  zones: string[];
}

interface Shading {
  title: string;
  bands: Band[];
}

type Values = (readonly [zone: string, value: number])[];

/** Round numbers in equal ratios, since a few zones often have a hundred times what most have. */
function findBreaks(values: number[], count: number): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  const findQuantile = (share: number) => sorted[Math.floor(share * sorted.length)] ?? 0;
  const high = Math.max(findQuantile(0.85), findQuantile(0.99) / 4);
  if (!high) return [];
  const low = Math.min(high / 1.5, Math.max(high / 100, findQuantile(0.15)));
  const breaks = Array.from({ length: count - 1 }, (_, step) => {
    const edge = low * (high / low) ** (step / (count - 2));
    return Number(edge.toPrecision(high > 8 * low ? 1 : 2));
  });
  return [...new Set(breaks)];
}

function band(values: Values, breaks: number[], colours: readonly string[], sign = ""): Band[] {
  const write = (edge: number) => sign + formatShort(edge);
  return [0, ...breaks].map((from, index) => {
    const to = breaks[index];
    const shade = index / (breaks.length || 1);
    const range = to === undefined ? `${write(from)} or more` : `${write(from)} to ${write(to)}`;
    return {
      colour: colours[Math.round(shade * (colours.length - 1))] ?? "",
      label: from ? range : to === undefined ? "None" : `Up to ${write(to)}`,
      zones: values
        .filter(([, value]) => value >= from && value < (to ?? Infinity))
        .map(([zone]) => zone),
    };
  });
}

function shadeChanges(title: string, changes: Values): Shading {
  const shadeSide = (side: number, colours: readonly string[], sign: string) => {
    const sizes = changes
      .map(([zone, change]) => [zone, side * change] as const)
      .filter(([, size]) => size > NOISE);
    const breaks = findBreaks(
      sizes.map(([, size]) => size),
      colours.length,
    );
    return band(sizes, breaks, colours, sign);
  };
  const bands = [...shadeSide(1, GAINS, "+").reverse(), ...shadeSide(-1, LOSSES, "−")];
  return { title, bands: bands.filter(({ zones }) => zones.length) };
}

function shadeReach(found: NonNullable<typeof reach.data.value>): Shading {
  const pick = (before: boolean, after: boolean) =>
    found.zones
      .filter(({ today, planned }) => (today !== null) === before && (planned !== null) === after)
      .map(({ zone }) => zone);
  const bands = [
    { colour: "#c4ccd8", label: "In reach today", zones: pick(true, true) },
    { colour: GAINS[2], label: "Comes into reach", zones: pick(false, true) },
    { colour: LOSSES[1], label: "Drops out of reach", zones: pick(true, false) },
  ];
  return { title: "From the chosen zone", bands: bands.filter(({ zones }) => zones.length) };
}

const isYesOrNo = ({ today, planned }: { today: number; planned: number }) =>
  [today, planned].every((reached) => reached === 0 || reached === 1);

/** Where only the first place counts, a zone has one or has none. */
function shadeServed(scored: NonNullable<typeof zoneScores.held.value>): Shading {
  const pick = (before: number, after: number) =>
    scored.zones
      .filter(({ today, planned }) => today === before && planned === after)
      .map(({ zone }) => zone);
  const bands = [
    { colour: "#c4ccd8", label: "In reach today", zones: pick(1, 1) },
    { colour: GAINS[2], label: "Comes into reach", zones: pick(0, 1) },
    { colour: LOSSES[1], label: "Drops out of reach", zones: pick(1, 0) },
    { colour: "#f3dfb8", label: "Out of reach", zones: pick(0, 0) },
  ];
  const title = capitalize(nameFirstPlace(scored.headline)).replace(", on average,", "");
  return { title, bands: bands.filter(({ zones }) => zones.length) };
}

function shadeComparison(found: NonNullable<typeof comparison.data.value>): Shading {
  const changes = found.changes[found.rows.findIndex((row) => row.scenario === featured.value?.id)];
  const versus = `${featured.value?.name ?? ""} against ${against.value?.name ?? "today"}`;
  return shadeChanges(
    `Change in ${describeZoneUnit(found)}: ${versus}`,
    found.zones.map((zone, index) => [zone, changes?.[index] ?? 0]),
  );
}

/** Undefined when the zones are left blank. */
export const shading = computed((): Shading | undefined => {
  const [story, scored] = [projectStory.data.value, zoneScores.held.value];
  if (destination.value) return;
  if (reach.data.value) return shadeReach(reach.data.value);
  if (story?.zones.length) {
    const counted = shown.value?.settings?.opportunity ?? "destinations";
    const what = /[=,;]/.test(counted) ? "destinations" : counted.replace(/^population$/, "people");
    const changes = story.zones.map(({ zone, change }) => [zone, change] as const);
    return shadeChanges(`Who benefits from this project: more ${what} in reach`, changes);
  }
  if (layer.value === "gains" && comparison.data.value)
    return shadeComparison(comparison.data.value);
  if (!scored) return;
  const unit = describeZoneUnit(scored.headline);
  if (isFirstOnly(scored.headline) && scored.zones.every(isYesOrNo)) return shadeServed(scored);
  if (layer.value === "gains") {
    const changes = scored.zones.map(
      ({ zone, today, planned }) => [zone, planned - today] as const,
    );
    return shadeChanges(`Change in ${unit}`, changes);
  }
  // Today sets the bands, so that the same colour means the same with and without a plan.
  const breaks = findBreaks(
    scored.zones.map(({ today, planned }) => (scored.headline.today ? today : planned)),
    ACCESS.length,
  );
  const values = scored.zones.map(({ zone, planned }) => [zone, planned] as const);
  return {
    title: `${capitalize(unit)} ${isEmpty(scored) ? "today" : "with this plan"}`,
    bands: band(values, breaks, ACCESS).reverse(),
  };
});

/** One path for each colour: Leaflet's work grows with the number of paths. */
export function drawZones(): Layer[] {
  const shapes = zones.data.value;
  if (!shapes) return [];
  return (shading.value?.bands ?? []).map(({ colour, zones: ids }) =>
    polygon(
      ids.map((id) => shapes.get(id)?.rings ?? []).filter((rings) => rings[0]?.length),
      {
        pane: "zones",
        className: "zones",
        interactive: false,
        smoothFactor: 0.3,
        stroke: false,
        fillColor: colour,
        fillOpacity: 0.85,
      },
    ),
  );
}
