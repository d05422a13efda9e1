/** The import being put together. It outlives the form, so a failed import can be corrected. */
import { computed, signal } from "@preact/signals";
import { ApiError, toApiError } from "../../api/client";
import type { BookChanges, Costs } from "../../api/costs";
import * as api from "./api";

interface Corrections {
  columns: Record<string, string>;
  /** By role: what each of its values means. */
  meanings?: Record<string, Record<string, string>>;
  crs?: string;
  layer?: string;
}

export interface Added {
  input: api.Input;
  upload: api.Upload;
  corrections: Corrections;
  preview?: api.Preview;
  checking: boolean;
  /** For destinations: the kind that the planner chose, in place of the guess. */
  kind?: string;
  /** Why no preview could be had. */
  failure?: string;
}

export type Source = "file" | "place" | "rectangle";

const UNTOUCHED = {
  name: "",
  opportunity: "",
  buffer_metres: "",
  snap_metres: "",
  riding_kmh: "",
  speed_unit: "",
  height_unit: "",
  driving_side: "",
  junctions: "auto",
  crossings: "by-size",
  decimal: "",
  encoding: "",
  cost_unit: "",
  credit: "",
};
export type Choices = typeof UNTOUCHED;

export const source = signal<Source>("file");
export const added = signal<Added[]>([]);
export const place = signal<{ words: string; match: number; found: api.Place }>();
export const rectangle = signal<number[]>();
export const choices = signal(UNTOUCHED);
/** "" for the usual way, a cost book's name, "lane-km", "file" or "classes". */
export const costing = signal("");
export const costFile = signal<{ name: string; costs: BookChanges; notes: string[] }>();
export const unitCosts = signal<Record<string, string>>({});
export const criteria = signal<{ file: string; tables: Record<string, unknown> }>();
/** The study that this draft last made. */
export const imported = signal<string>();

/** Whether an input takes more than one file. */
export const takesSeveral = (input: api.Input) =>
  ["zones", "traffic", "elevation", "destinations", "collisions"].includes(input);

export const readKind = ({ kind, preview }: Added) => kind ?? preview?.destination_kind ?? "";

export function chooseKind({ upload }: Added, kind: string): void {
  const chosen = kind.toLowerCase() || undefined;
  added.value = added.value.map((file) =>
    file.upload === upload ? { ...file, kind: chosen } : file,
  );
}

export const listAdded = (input: api.Input) => added.value.filter((file) => file.input === input);

const used = computed(() =>
  added.value.filter((file) => file.input !== "streets" || source.value === "file"),
);

/** Whether the draft holds anything that would update a study. */
export const hasChanges = computed(
  () =>
    used.value.length > 0 ||
    source.value !== "file" ||
    !!criteria.value ||
    Object.values({ ...choices.value, junctions: "", costing: costing.value }).some(Boolean),
);

/** What must be settled before the import can start. */
export const obstacle = computed(() =>
  source.value === "file" && !listAdded("streets").length
    ? "Add a street file to start."
    : unsettled.value,
);

/** The same for an update, which needs no streets. */
export const unsettled = computed(() => {
  if (source.value === "place" && !place.value) return "Find your city to start.";
  if (source.value === "rectangle" && !rectangle.value) return "Zoom in to your city to start.";
  if (costing.value === "file" && !costFile.value) return "Add your cost book to start.";
  if (costing.value === "classes" && !Object.values(unitCosts.value).some(Boolean)) {
    return "Give the price of a lane-km to start.";
  }
  const waiting = used.value.find((file) => file.checking);
  if (waiting) return `Reading ${waiting.upload.name}…`;
  const stuck = used.value.find((file) => file.failure ?? file.preview?.problem);
  if (stuck?.preview?.questions.some(({ is_open }) => is_open)) {
    return `Say what the values in ${stuck.upload.name} mean first.`;
  }
  return stuck && `Settle the problem with ${stuck.upload.name} first.`;
});

export function choose(changes: Partial<Choices>): void {
  choices.value = { ...choices.value, ...changes };
  if ("decimal" in changes || "encoding" in changes) for (const file of added.value) correct(file);
  else if ("height_unit" in changes) for (const file of listAdded("elevation")) correct(file);
  else if ("speed_unit" in changes) {
    for (const file of [...listAdded("streets"), ...listAdded("traffic")]) correct(file);
  }
}

/** A Shapefile's parts go up together, and any other file by itself. */
export async function addFiles(input: api.Input, files: File[]): Promise<void> {
  // A GeoTIFF can only be heights, wherever it was dropped.
  const rasters = input === "elevation" ? [] : files.filter(({ name }) => /\.tiff?$/i.test(name));
  if (rasters.length) await addFiles("elevation", rasters);
  const groups = new Map<string, File[]>();
  for (const file of files.filter((one) => !rasters.includes(one))) {
    const key = file.name.replace(/\.(shp|shx|dbf|prj|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i, ".shp");
    groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  if (!takesSeveral(input) && groups.size > 1) {
    throw new ApiError("Add one file here, or the parts of one Shapefile.");
  }
  for (const group of groups.values()) {
    const upload = await api.addUpload(group);
    const replaced = listAdded(input).filter(
      (file) => !takesSeveral(input) || file.upload.name === upload.name,
    );
    replaced.forEach(remove);
    const file = { input, upload, corrections: { columns: {} }, checking: true };
    added.value = [...added.value, file];
    correct(file);
  }
}

export function remove({ upload }: Added): void {
  added.value = added.value.filter((file) => file.upload !== upload);
  // One that cannot be deleted now is deleted by the server after a week.
  api.deleteUpload(upload.id).catch(() => undefined);
}

/** Read the file again with these changes. A late reply to earlier ones is dropped. */
export function correct(file: Added, changes: Partial<Corrections> = {}): void {
  const corrections = { ...file.corrections, ...changes };
  const next = { ...file, corrections, checking: true, failure: undefined };
  added.value = added.value.map((other) => (other.upload === file.upload ? next : other));
  const settle = (outcome: Partial<Added>) => {
    added.value = added.value.map((other) =>
      other.corrections === corrections ? { ...other, checking: false, ...outcome } : other,
    );
  };
  api.previewUpload(file.upload.id, file.input, describeFiles([next])).then(
    // A refused correction leaves the columns on screen, so that it can be taken back.
    (preview) => {
      const isUnread = !preview.kind && file.preview;
      settle({
        preview: isUnread ? { ...isUnread, problem: preview.problem, questions: [] } : preview,
      });
    },
    (thrown: unknown) => settle({ failure: toApiError(thrown).message }),
  );
}

export function clearDraft(): void {
  added.value.forEach(remove);
  place.value = rectangle.value = criteria.value = imported.value = undefined;
  source.value = "file";
  choices.value = UNTOUCHED;
  unitCosts.value = {};
  costing.value = "";
  costFile.value = undefined;
}

function describeFiles(files: Added[]): api.Options {
  const byFile = <T>(read: (corrections: Corrections) => T | undefined) =>
    Object.fromEntries(
      files.flatMap(({ input, upload, corrections }) => {
        const value = read(corrections);
        return value ? [[takesSeveral(input) ? upload.name : input, value]] : [];
      }),
    );
  const meanings: NonNullable<Corrections["meanings"]> = {};
  for (const [role, values] of files.flatMap((file) =>
    Object.entries(file.corrections.meanings ?? {}),
  )) {
    meanings[role] = { ...meanings[role], ...values };
  }
  return {
    columns: byFile(({ columns }) => columns),
    meanings,
    speed_unit: (choices.value.speed_unit || undefined) as api.Options["speed_unit"],
    height_unit: (choices.value.height_unit || undefined) as api.Options["height_unit"],
    crs: byFile(({ crs }) => crs),
    layers: byFile(({ layer }) => layer),
    decimal: (choices.value.decimal || undefined) as api.Options["decimal"],
    encoding: choices.value.encoding || undefined,
  };
}

function describeCosts(usual: Costs | undefined): api.Options {
  const hasOwnCosts = costing.value === "classes" || listAdded("projects").length > 0;
  const cost_unit = (hasOwnCosts && choices.value.cost_unit.trim()) || undefined;
  if (costing.value === "file") return { cost_unit, costs: costFile.value?.costs };
  if (costing.value !== "classes") return { cost_unit, costs: (costing.value || usual) as Costs };
  const typed = Object.entries(unitCosts.value).filter(([, text]) => text.trim());
  return { cost_unit, unit_costs: Object.fromEntries(typed.map(([key, text]) => [key, +text])) };
}

/** `usualCosts` are for when none have been chosen. */
export function writeRequest(usualCosts?: Costs): api.Request {
  const ids = (input: api.Input) =>
    used.value.filter((file) => file.input === input).map(({ upload }) => upload.id);
  const { credit, ...typed } = choices.value;
  const filled = (values: Record<string, string>) =>
    Object.entries(values).filter(([, text]) => text.trim());
  const options = {
    ...Object.fromEntries(
      filled(typed).map(([key, text]) => [key, /_(metres|kmh)$/.test(key) ? Number(text) : text]),
    ),
    ...describeFiles(used.value),
    ...describeCosts(usualCosts),
    criteria: criteria.value?.tables,
    credits: credit.trim() ? [credit.trim()] : [],
  };
  const destinations = new Map<string, string[]>();
  for (const file of listAdded("destinations")) {
    destinations.set(readKind(file), [...(destinations.get(readKind(file)) ?? []), file.upload.id]);
  }
  const chosen = source.value === "place" ? place.value : undefined;
  return {
    streets: ids("streets")[0],
    place: chosen && { words: chosen.words, match: chosen.match },
    rectangle: source.value === "rectangle" ? rectangle.value : undefined,
    zones: ids("zones"),
    boundary: ids("boundary")[0],
    traffic: ids("traffic"),
    bikeways: ids("bikeways")[0],
    elevation: ids("elevation"),
    projects: ids("projects")[0],
    destinations: Object.fromEntries(destinations),
    trips: ids("trips")[0],
    stations: ids("stations")[0],
    collisions: ids("collisions"),
    options,
  };
}
