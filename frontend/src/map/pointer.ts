/** Pointing at projects. Searching their shapes is far cheaper than giving each a path. */
import { LineUtil, latLngBounds, tooltip } from "leaflet";
import type { LeafletMouseEvent, Map as LeafletMap, Point } from "leaflet";
import type { Study } from "../api/client";
import type { Project } from "../state/projects";
import { selectProject } from "../state/route";
import { hovered, planned, projects } from "../state/store";
import { describeCost } from "../words";

const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 16 : 8;

function findNearest(map: LeafletMap, at: Point, among: Iterable<Project>): Project | undefined {
  const around = latLngBounds(
    [-REACH_PIXELS, REACH_PIXELS].map((by) => map.containerPointToLatLng(at.add([by, by]))),
  );
  let nearest: Project | undefined;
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

export function addPointer(map: LeafletMap, study: Study): () => void {
  // Leaflet reads a string as HTML, so the tooltip is given an element.
  const text = document.createElement("span");
  const tip = tooltip({ direction: "top", offset: [0, -8], opacity: 1 }).setContent(text);
  const findProject = ({ containerPoint }: LeafletMouseEvent) =>
    findNearest(map, containerPoint, planned.value) ??
    findNearest(map, containerPoint, projects.data.value?.values() ?? []);
  const leave = () => {
    hovered.value = undefined;
    map.getContainer().classList.remove("pointing");
    tip.remove();
  };

  map.on("mousemove", (event) => {
    const isDragging = event.originalEvent.buttons !== 0;
    const project = isDragging ? undefined : findProject(event);
    if (!project) {
      leave();
      return;
    }
    hovered.value = project;
    map.getContainer().classList.add("pointing");
    text.textContent = `${project.name} · ${describeCost(project.cost, study)}`;
    tip.setLatLng(event.latlng).addTo(map);
  });
  map.on("mouseout zoomstart", leave);
  map.on("click", (event) => selectProject(findProject(event)?.id));
  return leave;
}
