import { describeStretch, type Project } from "../state/projects";
import { projects } from "../state/store";

export function Stretch({ project }: { project: Project }) {
  const all = projects.data.value;
  return <span class="hint">{all && describeStretch(project, all)}</span>;
}

/** A project's name over the stretch that it covers, for a row in a list. */
export function ProjectName({ project }: { project: Project }) {
  return (
    <span class="two-lines grow">
      <span>{project.name}</span>
      <Stretch project={project} />
    </span>
  );
}
