import { Ban, Pin, X } from "lucide-preact";
import { useEffect } from "preact/hooks";
import type { Study } from "../../api/client";
import { rules, setRule, type Rule } from "../../state/draft";
import type { Project } from "../../state/projects";
import { selectProject } from "../../state/route";
import { planned } from "../../state/store";
import { IconButton } from "../../ui/IconButton";
import { describeCost } from "../../words";
import { Stretch } from "../ProjectName";

export function ProjectCard({ study, project }: { study: Study; project: Project }) {
  useEffect(() => {
    const closeOnEscape = ({ key }: KeyboardEvent) => {
      if (key === "Escape") selectProject(undefined);
    };
    addEventListener("keydown", closeOnEscape);
    return () => removeEventListener("keydown", closeOnEscape);
  }, []);
  const toggle = (rule: Rule) => {
    const pressed = rules.value.get(project.id) === rule;
    const onClick = () => setRule(study, project.id, pressed ? undefined : rule);
    return { class: "button", "aria-pressed": pressed, onClick };
  };
  return (
    <section class="project-card floating stack tight" aria-label="Selected project">
      <header>
        <div class="grow">
          <h2>{project.name}</h2>
          <Stretch project={project} />
        </div>
        <IconButton icon={X} label="Close" onClick={() => selectProject(undefined)} />
      </header>
      <dl class="facts">
        <dt>Cost</dt>
        <dd>{describeCost(project.cost, study)}</dd>
        <dt>Status</dt>
        <dd>{planned.value.includes(project) ? "In this plan" : "Possible project"}</dd>
        <dt>Project id</dt>
        <dd>{project.id}</dd>
      </dl>
      <p class="hint">In the next plan</p>
      <div class="pair">
        <button {...toggle("keep")}>
          <Pin size={15} /> Keep
        </button>
        <button {...toggle("avoid")}>
          <Ban size={15} /> Rule out
        </button>
      </div>
    </section>
  );
}
