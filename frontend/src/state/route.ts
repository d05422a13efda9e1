/** The address bar is the record of what is on screen, so every view has a link. */
import { batch, computed, signal } from "@preact/signals";

export const TABS = ["projects", "checks", "phases", "fairness", "no-regret", "export"] as const;
/** "Make the case" has a panel of its own in place of the tabs, and residents have a whole page. */
const PARTS = [...TABS, "case", "residents"] as const;
export type Tab = (typeof PARTS)[number];

export type Route =
  | { view: "home" | "studies" | "missing"; study?: undefined }
  | { view: "import"; path: string[]; study?: undefined }
  | { view: "plan" | "today" | "draw" | "scenarios" | "compare" | "corrections"; study: string }
  | { view: "costs"; study: string }
  | { view: "rank"; study: string; ranking?: string }
  | { view: "budgets"; study: string; curve?: string }
  | { view: "scenario"; study: string; scenario: string; tab: Tab };

/** What a link holds after its question mark. */
type Detail = "project" | "street" | "junction" | "zone" | "to" | "layer" | "map" | DetailOfOneView;
type DetailOfOneView =
  | "order"
  | "with"
  | "against"
  | "gains"
  | "flows"
  | "budget"
  | "year"
  | "by"
  | "threshold"
  | "proposal"
  | "check"
  | "home"
  | "sort";

interface MapPosition {
  zoom: number;
  lat: number;
  lng: number;
}

function readAddress(): URL {
  return new URL(`app:/${location.hash.replace(/^#?\/*/, "")}`);
}

function readRoute(pathname: string): Route {
  const [root, ...path] = pathname.split("/").filter(Boolean);
  const [study, view, id, part = "projects"] = path;
  if (!root) return { view: "home" };
  if (root === "import") return { view: "import", path };
  if (root !== "studies") return { view: "missing" };
  if (!study) return { view: "studies" };
  if (!view) return { view: "plan", study };
  if (view === "today" || view === "draw" || view === "compare") return { view, study };
  if (view === "corrections" || view === "costs") return { view, study };
  if (view === "rank") return { view, study, ranking: id };
  if (view === "budgets") return { view, study, curve: id };
  const tab = PARTS.find((name) => name === part);
  if (view !== "scenarios" || !tab) return { view: "missing" };
  return id ? { view: "scenario", study, scenario: id, tab } : { view, study };
}

const path = signal(readAddress().pathname);
const details = signal(readAddress().searchParams);

function followAddress(): void {
  batch(() => {
    path.value = readAddress().pathname;
    details.value = readAddress().searchParams;
  });
}
addEventListener("hashchange", followAddress);

export const route = computed(() => readRoute(path.value));
export const view = computed(() => route.value.view);
export const tab = computed(() => (route.value.view === "scenario" ? route.value.tab : undefined));

export const readDetail = (name: Detail) => details.value.get(name) ?? undefined;

export const links = {
  studies: () => "#/studies",
  import: (...path: string[]) => ["#/import", ...path].join("/"),
  plan: (study: string) => `#/studies/${study}`,
  today: (study: string) => `#/studies/${study}/today`,
  corrections: (study: string) => `#/studies/${study}/corrections`,
  costs: (study: string) => `#/studies/${study}/costs`,
  draw: (study: string) => `#/studies/${study}/draw`,
  scenarios: (study: string) => `#/studies/${study}/scenarios`,
  scenario: (study: string, scenario: string, tab: Tab = "projects") =>
    `#/studies/${study}/scenarios/${scenario}${tab === "projects" ? "" : `/${tab}`}`,
  compare: (study: string, ...scenarios: string[]) =>
    `#/studies/${study}/compare${scenarios.length ? `?with=${scenarios.join(",")}` : ""}`,
  rank: (study: string, ranking?: string) =>
    `#/studies/${study}/rank${ranking ? `/${ranking}` : ""}`,
  budgets: (study: string, curve?: string) =>
    `#/studies/${study}/budgets${curve ? `/${curve}` : ""}`,
};

/** A redirect (`replace`) yields to a link that was just followed, whose event is still to come. */
export function goTo(link: string, { replace = false } = {}): void {
  if (!replace) history.pushState(null, "", link);
  else if (readAddress().pathname === path.peek()) history.replaceState(null, "", link);
  followAddress();
}

function writeDetails(changes: Partial<Record<Detail, string>>): void {
  const address = readAddress();
  for (const [name, value] of Object.entries<string | undefined>(changes)) {
    if (value === undefined) address.searchParams.delete(name);
    else address.searchParams.set(name, value);
  }
  history.replaceState(null, "", `#${address.pathname}${address.search.replaceAll("%2C", ",")}`);
}

/** Change details of this view's link without adding a step to the Back button. */
export function setDetails(changes: Partial<Record<Detail, string>>): void {
  writeDetails(changes);
  followAddress();
}

const SELECTIONS = ["project", "street", "junction", "zone", "to", "proposal"] as const;

/** Open the card for one thing on the map, closing any other. */
export function select(chosen: Partial<Record<(typeof SELECTIONS)[number], string>>) {
  setDetails(Object.fromEntries(SELECTIONS.map((name) => [name, chosen[name]])));
}

export function readMapPosition(): MapPosition | undefined {
  const [zoom = NaN, lat = NaN, lng = NaN] =
    readAddress().searchParams.get("map")?.split("_").map(Number) ?? [];
  return [zoom, lat, lng].every(Number.isFinite) ? { zoom, lat, lng } : undefined;
}

export function writeMapPosition({ zoom, lat, lng }: MapPosition): void {
  writeDetails({ map: `${zoom}_${lat.toFixed(5)}_${lng.toFixed(5)}` });
}
