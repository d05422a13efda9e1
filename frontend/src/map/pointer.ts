/** Pointing at the map. Searching projects' shapes is far cheaper than giving each a path. */
import { LineUtil, latLngBounds, tooltip } from "leaflet";
import type { LatLng, Map as LeafletMap } from "leaflet";
import type { Point, Study } from "../api/client";
import { corners, isCorrecting } from "../state/study/corrections";
import { destination, origin } from "../state/analysis/explain";
import { showsZones, zones, zoneScores } from "../state/layers";
import type { Project } from "../state/study/projects";
import { activeTool, toggle, toggleSignalAt, waypoints } from "../state/drafts/proposal";
import { hoveredProposal, listed, type Listed } from "../state/analysis/rankings";
import { select } from "../state/route";
import { findCost, planned } from "../state/shown";
import { hovered, projects } from "../state/store";
import { showFailure, toast } from "../state/toast";
import {
  describeCost,
  describeZoneUnit,
  formatNumber,
  isFirstOnly,
  nameFirstPlace,
} from "../words";
import { makeRoomForCard } from "./camera";
import type { Zone } from "./zones/cells";
import { findJunction } from "./marks/corrections";
import { JUNCTIONS } from "./palette";
import { isInside } from "./shapes";
import type { StreetLayer } from "./streets/streets";

const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 16 : 8;

type Drawn = Pick<Project, "lines" | "bounds">;

function findNearest<T extends Drawn>(map: LeafletMap, place: LatLng, among: Iterable<T>) {
  const at = map.latLngToContainerPoint(place);
  const around = latLngBounds(
    [-REACH_PIXELS, REACH_PIXELS].map((by) => map.containerPointToLatLng(at.add([by, by]))),
  );
  let nearest: T | undefined;
  let least = REACH_PIXELS;
  for (const project of among) {
    if (!project.bounds?.intersects(around)) continue;
    for (const line of project.lines) {
      line
        .map((point) => map.latLngToContainerPoint(point))
        .forEach((to, index, points) => {
          const distance = LineUtil.pointToSegmentDistance(at, points[index - 1] ?? to, to);
          if (distance < least) [nearest, least] = [project, distance];
        });
    }
  }
  return nearest;
}

interface Target {
  project?: Project;
  proposal?: Listed;
  zone?: Zone;
  junction?: ReturnType<typeof findJunction>;
}

/** What a click here would choose. Over zones, only the plan's own projects can be chosen. */
function findTarget(map: LeafletMap, place: LatLng): Target {
  const tool = activeTool.value;
  if (tool === "corridor" || tool === "path" || tool === "signal" || corners.value) return {};
  const proposal = findNearest(map, place, listed.value);
  if (proposal) return { proposal };
  const junction = tool === "projects" ? undefined : findJunction(map, place, REACH_PIXELS);
  if (junction) return { junction };
  if (isCorrecting.value && !showsZones.value) return {};
  const project = origin.value ? undefined : findNearest(map, place, planned.value);
  if (project) return { project };
  if (tool === "projects" || !showsZones.value) {
    return { project: findNearest(map, place, projects.data.value?.values() ?? []) };
  }
  const isHere = ({ bounds, rings }: Zone) => bounds.contains(place) && isInside(place, rings);
  return { zone: [...(zones.data.value?.values() ?? [])].find(isHere) };
}

function describeZone({ id }: Zone): string {
  const scored = zoneScores.held.value;
  const row = scored?.zones.find(({ zone }) => zone === id);
  if (!scored || !row) return `Zone ${id}`;
  if (isFirstOnly(scored.headline) && [0, 1].includes(row.planned)) {
    const [can, now] = [
      row.planned ? "can" : "cannot",
      row.planned === row.today ? "" : " with the plan",
    ];
    const place = nameFirstPlace(scored.headline).replace(", on average,", "");
    return `Zone ${id} · ${can} reach ${place}${now}`;
  }
  const amounts = [...new Set([row.today, row.planned].map(formatNumber))].join(" → ");
  return `Zone ${id} · ${amounts} ${describeZoneUnit(scored.headline)}`;
}

const describeJunction = (state: string) =>
  JUNCTIONS.find(({ states }) => states.includes(state))?.label ?? "Junction";

function choose(map: LeafletMap, streets: StreetLayer, place: LatLng): void {
  const point: Point = [Number(place.lng.toFixed(6)), Number(place.lat.toFixed(6))];
  const { project, proposal, zone, junction } = findTarget(map, place);
  const isOnStreet = () => streets.hasStreetNear(map, place, 2 * REACH_PIXELS);
  const tool = activeTool.value;
  if (corners.value) {
    if (String(corners.value.at(-1)) !== String(point)) corners.value = [...corners.value, point];
  } else if (proposal) {
    select({ proposal: proposal.id });
  } else if (junction) {
    select({ junction: junction.point.join("_") });
    makeRoomForCard(map, place);
  } else if (tool === "corridor" || tool === "path") {
    // The second click of a double click is not another point.
    if (String(waypoints.value.at(-1)) !== String(point)) {
      waypoints.value = [...waypoints.value, point];
    }
  } else if (tool === "signal") {
    if (isOnStreet()) toggleSignalAt(point).catch(showFailure);
  } else if (tool === "projects") {
    if (project) toggle("projects", project.id);
    else toast.value = { text: "No project there. Projects lie on orange and red streets." };
  } else if (zone) {
    const from = destination.value || origin.value === zone.id ? undefined : origin.value;
    select(from ? { zone: from, to: zone.id } : { zone: zone.id });
    makeRoomForCard(map, place);
  } else {
    const street = !showsZones.value && isOnStreet() ? point.join("_") : undefined;
    select({ project: project?.id, street });
    if (project ?? street) makeRoomForCard(map, place);
  }
}

export function addPointer(map: LeafletMap, study: Study, streets: StreetLayer): () => void {
  // Leaflet reads a string as HTML, so the tooltip is given an element.
  const text = document.createElement("span");
  const tip = tooltip({ direction: "top", offset: [0, -8], opacity: 1 }).setContent(text);
  const leave = () => {
    hovered.value = hoveredProposal.value = undefined;
    map.getContainer().classList.remove("pointing");
    tip.remove();
  };

  map.on("mousemove", ({ latlng, originalEvent }) => {
    const { project, proposal, zone, junction }: Target = originalEvent.buttons
      ? {}
      : findTarget(map, latlng);
    const words = project
      ? `${project.name} · ${describeCost(findCost(project), study)}`
      : zone
        ? describeZone(zone)
        : (proposal?.name ?? (junction && describeJunction(junction.state)));
    if (!words) {
      leave();
      return;
    }
    hovered.value = project;
    hoveredProposal.value = proposal;
    map.getContainer().classList.add("pointing");
    text.textContent = words;
    tip.setLatLng(latlng).addTo(map);
  });
  map.on("mouseout zoomstart", leave);
  map.on("click", ({ latlng }) => choose(map, streets, latlng));
  map.on("keydown", ({ originalEvent: { key } }) => {
    if (key === "Enter") choose(map, streets, map.getCenter());
  });
  return leave;
}
