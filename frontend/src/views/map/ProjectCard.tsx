import { Ban, Minus, Pin, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { renameProject } from "../../api/corrections";
import { canEdit } from "../../state/access";
import { projectWorks } from "../../state/study/costs";
import { rules, setRule, type Rule } from "../../state/drafts/draft";
import { projectStory, street } from "../../state/analysis/explain";
import type { Project } from "../../state/study/projects";
import { extendProposal, toggle } from "../../state/drafts/proposal";
import { select, view } from "../../state/route";
import { findCost, planned, settled } from "../../state/shown";
import { calmLimit, findProjects, study as open } from "../../state/store";
import { isForChildrenOnly } from "../../state/drafts/who";
import { Answer } from "../../ui/Answer";
import { Disclosure } from "../../ui/Disclosure";
import { NumberField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { describeCost, formatCost, formatShare } from "../../words";
import { BuiltButton } from "../corrections/Adoption";
import { Rating } from "../corrections/Rating";
import { Works } from "../costs/Works";
import { StressForm } from "../draw/StressForm";
import { ProjectUsers } from "../flows/ProjectUsers";
import { ProjectRow } from "../ProjectRow";
import { StillWorth } from "../sure/StillWorth";
import { Card } from "./Card";
import { FoldedFacts } from "./StreetCard";

interface Props {
  study: Study;
  project: Project;
}

export function ProjectCard({ study, project }: Props) {
  const inPlan = planned.value.includes(project);
  const here = street.data.value?.project === project.id ? street.data.value : undefined;
  const rename = (name: string) => renameProject(study, project.id, name).then(open.reload);
  const onRename = canEdit.value && !isForChildrenOnly(project.id) ? rename : undefined;
  return (
    <Card
      renaming={{ what: "project", name: project.fullName, onRename }}
      label="Selected project"
      title={project.name}
      subtitle={project.extent}
    >
      <p class="row wrap">
        <span class={inPlan ? "badge chosen" : "badge"}>
          {inPlan ? "In this plan" : "Possible project"}
        </span>
        <strong>{describeCost(findCost(project), study)}</strong>
        <span class="hint">Id {project.id}</span>
      </p>
      <Works
        study={study}
        works={projectWorks}
        title="What would be built"
        where={{ project: project.id, ids_version: study.ids_version }}
      />
      {view.value !== "draw" && <BuiltButton study={study} works={{ projects: [project.id] }} />}
      {settled.value && <Story />}
      <StillWorth project={project.id} />
      {settled.value && <ProjectUsers project={project} />}
      {here && <Rating street={here} />}
      {here && <FoldedFacts study={study} />}
      {view.value === "draw" ? (
        <>
          <button class="button" onClick={() => toggle("projects", project.id)}>
            {inPlan ? <Minus size={15} /> : <Plus size={15} />}
            {inPlan ? "Take out of the proposal" : "Add to the proposal"}
          </button>
          <div>
            <Disclosure title="Change its cost">
              <CostForm study={study} project={project} />
            </Disclosure>
            {here && (
              <Disclosure title="Change this block’s stress">
                <StressForm
                  study={study}
                  links={here.links}
                  lts={calmLimit.value}
                  onDone={() => select({})}
                />
              </Disclosure>
            )}
          </div>
        </>
      ) : (
        canEdit.value && <RuleButtons study={study} project={project} />
      )}
    </Card>
  );
}

function Story() {
  return (
    <Answer to={projectStory} doing="Working out what it is worth">
      {({ sentence, depends_on }) => (
        <>
          <p>{sentence}</p>
          {depends_on.length > 0 && (
            <div>
              <div class="list-head">
                <h3>It depends on</h3>
                <span class="hint">Share of its gain</span>
              </div>
              <ul class="list short" aria-label="It depends on">
                {depends_on.flatMap(({ project, share }) =>
                  findProjects([project]).map((other) => (
                    <ProjectRow key={other.id} project={other} figure={formatShare(share)} />
                  )),
                )}
              </ul>
            </div>
          )}
        </>
      )}
    </Answer>
  );
}

function RuleButtons({ study, project: { id } }: Props) {
  const bind = (rule: Rule) => {
    const pressed = rules.value[rule].includes(id);
    const onClick = () => setRule(study, [id], pressed ? undefined : rule);
    return { class: "button", "aria-pressed": pressed, onClick };
  };
  return (
    <div class="stack tight">
      <p class="hint">When you next optimize</p>
      <div class="pair">
        <button {...bind("keep")}>
          <Pin size={15} /> Keep
        </button>
        <button {...bind("avoid")}>
          <Ban size={15} /> Rule out
        </button>
      </div>
    </div>
  );
}

function CostForm({ study, project }: Props) {
  const [cost, setCost] = useState("");
  const change = () =>
    extendProposal([], [{ kind: "cost", project: project.id, cost: Number(cost) }]);
  return (
    <Form action="Change the cost" onSubmit={change}>
      <NumberField
        label="New cost"
        unit={study.cost_unit}
        placeholder={formatCost(findCost(project))}
        required
        value={cost}
        onChange={setCost}
      />
    </Form>
  );
}
