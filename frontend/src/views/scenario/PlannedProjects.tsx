import { Scan } from "lucide-preact";
import type { Study } from "../../api/client";
import { lookAtProjects } from "../../map/camera";
import { planned, projects } from "../../state/store";
import { IconButton } from "../../ui/IconButton";
import { Loaded } from "../../ui/Loaded";
import { count } from "../../words";
import { ProjectRow } from "../ProjectRow";

export function PlannedProjects({ study }: { study: Study }) {
  const shown = planned.value;
  if (projects.data.value && !shown.length) return null;
  return (
    <Loaded resource={projects} what="the projects">
      {() => (
        <section class="block divided">
          <div class="list-head">
            <h3>{count(shown.length, "project")} to build</h3>
            <IconButton
              icon={Scan}
              label="Show the whole plan"
              onClick={() => lookAtProjects(shown)}
            />
            <span class="hint clip">{study.cost_unit}</span>
          </div>
          <ul class="list" aria-label="Projects to build">
            {shown.map((project) => (
              <ProjectRow key={project.id} project={project} />
            ))}
          </ul>
        </section>
      )}
    </Loaded>
  );
}
