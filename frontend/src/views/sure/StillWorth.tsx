import { sensitivity } from "../../state/analysis/sensitivity";
import "./sure.css";

/** How often a corridor, or that of a project, is still worth building, once the range is known. */
export function StillWorth({ corridor, project }: { corridor?: string; project?: string }) {
  const judged = sensitivity.value?.corridors.find(({ name, projects }) =>
    project === undefined ? name === corridor : projects.includes(project),
  );
  if (!judged) return null;
  return (
    <span class={judged.worth < 0.5 ? "hint doubtful" : "hint"}>
      {judged.sentence.replace(/\.$/, "")}
      {project !== undefined && judged.projects.length > 1 && ", with the rest of its corridor"}
    </span>
  );
}
