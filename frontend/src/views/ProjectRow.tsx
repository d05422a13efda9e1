import type { ComponentChildren } from "preact";
import { useComputed } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { lookAtProjects } from "../map/camera";
import type { Project } from "../state/projects";
import { selectProject } from "../state/route";
import { hovered, selected } from "../state/store";
import { formatCost } from "../words";
import { ProjectName } from "./ProjectName";

interface Props {
  project: Project;
  /** Buttons at the end of the row. */
  children?: ComponentChildren;
}

/** A row that is linked to its project on the map, both ways. Key it by the project's id. */
export function ProjectRow({ project, children }: Props) {
  const row = useRef<HTMLLIElement>(null);
  const isSelected = useComputed(() => selected.value === project).value;
  const isHovered = useComputed(() => hovered.value === project).value;
  const enter = () => (hovered.value = project);
  const leave = () => {
    if (hovered.peek() === project) hovered.value = undefined;
  };
  useEffect(() => leave, []);
  useEffect(() => {
    if (isSelected) row.current?.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  const show = () => {
    selectProject(project.id);
    lookAtProjects([project]);
  };
  return (
    <li ref={row} data-hovered={isHovered} onMouseEnter={enter} onMouseLeave={leave}>
      <button
        type="button"
        class="entry"
        aria-current={isSelected}
        onClick={show}
        onFocus={enter}
        onBlur={leave}
      >
        <ProjectName project={project} />
        <span class="figure">{formatCost(project.cost)}</span>
      </button>
      {children}
    </li>
  );
}
