/** A study's candidate projects, with their shapes and where they run. */
import { latLng, latLngBounds, type LatLng, type LatLngBounds } from "leaflet";
import { listProjects } from "../api/client";

const SAME_JUNCTION_METRES = 45;

export interface Project {
  id: string;
  name: string;
  cost: number;
  lines: LatLng[][];
  /** Undefined for a project with no links. */
  bounds?: LatLngBounds;
}

export type Projects = ReadonlyMap<string, Project>;

export async function loadProjects(study: string): Promise<Projects> {
  const { features } = await listProjects(study);
  return new Map(
    features.map(({ geometry, properties: { project: id, name, cost } }) => {
      const coordinates = (geometry?.coordinates ?? []) as [number, number][][];
      const lines = coordinates.map((line) => line.map(([lng, lat]) => latLng(lat, lng)));
      const bounds = lines.length ? latLngBounds(lines.flat()) : undefined;
      return [id, { id, name: name || `Project ${id}`, cost, lines, bounds }];
    }),
  );
}

const stretches = new WeakMap<Project, string>();

/** Tell apart projects of one name by the streets at their ends: "Bloor St to Dupont St". */
export function describeStretch(project: Project, projects: Projects): string {
  const stretch = stretches.get(project) ?? findStretch(project, [...projects.values()]);
  stretches.set(project, stretch);
  return stretch;
}

function findStretch(project: Project, all: Project[]): string {
  const others = all.filter(({ name }) => name !== project.name);
  const points = project.lines.flat();
  if (!points[0] || others.length === all.length - 1) return "";
  const start = findFarthest(points, points[0]);
  const [from, to] = [start, findFarthest(points, start)].map((end) => {
    const junction = end.toBounds(2 * SAME_JUNCTION_METRES);
    return others.find(
      ({ bounds, lines }) =>
        bounds?.intersects(junction) && lines.flat().some((point) => junction.contains(point)),
    )?.name;
  });
  if (from && to && from !== to) return `${from} to ${to}`;
  const near = from ?? to;
  return near ? `At ${near}` : "";
}

function findFarthest(points: LatLng[], from: LatLng): LatLng {
  return points.reduce((best, point) =>
    from.distanceTo(point) > from.distanceTo(best) ? point : best,
  );
}
