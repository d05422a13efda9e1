/** A study's candidate projects, with their shapes and where they run. */
import { latLngBounds, type LatLngBounds } from "leaflet";
import { listProjects, type Rated } from "../../api/client";
import { readLines, type Lines } from "../../map/shapes";

export interface Project {
  id: string;
  name: string;
  /** As it is stored, with its extent if that is part of it. */
  fullName: string;
  /** Its outermost cross streets, which tell apart projects of one name. */
  extent: string;
  cost: number;
  lines: Lines;
  /** Undefined for a project with no links. */
  bounds?: LatLngBounds;
}

export async function loadProjects(
  study: string,
  rider: Rated,
): Promise<ReadonlyMap<string, Project>> {
  const { features } = await listProjects(study, rider);
  return new Map(
    features.map(({ geometry, properties: { project: id, name, extent, cost } }) => {
      const lines = readLines(geometry);
      const bounds = lines.length ? latLngBounds(lines.flat()) : undefined;
      // A name such as "High Rd, Mill Ave to Park Ave" says its own extent.
      const [, street = name, stretch = extent] = /^(.+?), (.+ to .+|near .+)$/.exec(name) ?? [];
      const names = { name: street || `Project ${id}`, fullName: name };
      return [id, { id, ...names, extent: stretch, cost, lines, bounds }];
    }),
  );
}
