import { useComputed } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { lookAt } from "../map/camera";
import type { Project } from "../state/study/projects";
import { select } from "../state/route";
import { findCost } from "../state/shown";
import { hovered, selected, study } from "../state/store";
import { formatCostFigure } from "../words";

interface Props {
  project: Project;
  /** Shown instead of its cost. */
  figure?: ComponentChildren;
  /** Buttons at the end of the row. */
  children?: ComponentChildren;
}

/** A row that is linked to its project on the map, both ways. Key it by the project's id. */
export function ProjectRow({ project, figure, children }: Props) {
  const row = useRef<HTMLLIElement>(null);
  const isSelected = useComputed(() => selected.value?.id === project.id).value;
  const isHovered = useComputed(() => hovered.value?.id === project.id).value;
  const enter = () => (hovered.value = project);
  const leave = () => {
    if (hovered.peek() === project) hovered.value = undefined;
  };
  useEffect(() => leave, []);
  useEffect(() => {
    if (isSelected) row.current?.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  const show = () => {
    select({ project: project.id });
    lookAt([project.lines], { around: true });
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
        <span class="two-lines grow">
          <span>{project.name}</span>
          <span class="hint">{project.extent}</span>
        </span>
        <span class="figure">
          {figure ?? formatCostFigure(findCost(project), study.data.value)}
        </span>
      </button>
      {children}
    </li>
  );
}
