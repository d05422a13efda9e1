/** The address bar is the record of what is on screen, so every view has a link. */
import { signal } from "@preact/signals";

export type Route = { project?: string } & (
  | { view: "home" | "studies" | "missing"; study?: undefined }
  | { view: "import"; path: string[]; study?: undefined }
  | { view: "plan" | "scenarios"; study: string }
  | { view: "scenario"; study: string; scenario: string }
);

export interface MapPosition {
  zoom: number;
  lat: number;
  lng: number;
}

function readAddress(): URL {
  return new URL(`app:/${location.hash.replace(/^#?\/*/, "")}`);
}

function readRoute(): Route {
  const { pathname, searchParams } = readAddress();
  const [root, ...path] = pathname.split("/").filter(Boolean);
  const [study, section, scenario] = path;
  const project = searchParams.get("project") ?? undefined;
  if (!root) return { view: "home" };
  if (root === "import") return { view: "import", path };
  if (root !== "studies") return { view: "missing" };
  if (!study) return { view: "studies" };
  if (!section) return { view: "plan", study, project };
  if (section !== "scenarios") return { view: "missing" };
  return scenario
    ? { view: "scenario", study, scenario, project }
    : { view: "scenarios", study, project };
}

export const route = signal(readRoute());
addEventListener("hashchange", () => (route.value = readRoute()));

export const links = {
  studies: () => "#/studies",
  import: (...path: string[]) => ["#/import", ...path].join("/"),
  plan: (study: string) => `#/studies/${study}`,
  scenarios: (study: string) => `#/studies/${study}/scenarios`,
  scenario: (study: string, scenario: string) => `#/studies/${study}/scenarios/${scenario}`,
};

export function goTo(link: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", link);
  route.value = readRoute();
}

/** Change a detail of this view's link without adding a step to the Back button. */
function setDetail(name: string, value: string | undefined): void {
  const address = readAddress();
  if (value === undefined) address.searchParams.delete(name);
  else address.searchParams.set(name, value);
  history.replaceState(null, "", `#${address.pathname}${address.search}`);
}

export function selectProject(project: string | undefined): void {
  setDetail("project", project);
  route.value = readRoute();
}

export function readMapPosition(): MapPosition | undefined {
  const [zoom = NaN, lat = NaN, lng = NaN] =
    readAddress().searchParams.get("map")?.split("_").map(Number) ?? [];
  return [zoom, lat, lng].every(Number.isFinite) ? { zoom, lat, lng } : undefined;
}

export function writeMapPosition({ zoom, lat, lng }: MapPosition): void {
  setDetail("map", `${zoom}_${lat.toFixed(5)}_${lng.toFixed(5)}`);
}
