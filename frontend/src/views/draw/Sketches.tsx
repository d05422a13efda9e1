/** The line being drawn, until it is added to the proposal. */
import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import type { Corridor } from "../../api/questions";
import { corridor, extendProposal, waypoints } from "../../state/drafts/proposal";
import { Answer } from "../../ui/Answer";
import { Disclosure } from "../../ui/Disclosure";
import { CheckField, NumberField, TextField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { IconButton } from "../../ui/IconButton";
import { count, describeCost, formatLength } from "../../words";
import { StressForm } from "./StressForm";

const endSketch = () => void (waypoints.value = []);

function Sketch({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="sketch-card stack tight" aria-label="Being drawn">
      <div class="title">
        <h3 class="grow">{title}</h3>
        <IconButton icon={X} label="Cancel this line" onClick={endSketch} />
      </div>
      {children}
    </section>
  );
}

export function CorridorSketch({ study }: { study: Study }) {
  return (
    <Sketch title={corridor.held.value?.name ?? "Corridor"}>
      <Answer to={corridor} doing="Following the streets">
        {(traced) => <CorridorForm study={study} traced={traced} />}
      </Answer>
    </Sketch>
  );
}

function CorridorForm({ study, traced }: { study: Study; traced: Corridor }) {
  const [fillsGap, setFillsGap] = useState(true);
  const { metres, projects, cost, total_cost, treatment, works, notes, links } = traced;
  const gap = works ? null : traced.gap;
  const what = treatment || (works ? "crossings only" : count(projects.length, "project"));
  const add = async () => {
    await extendProposal(projects, works ? [works] : gap && fillsGap ? [gap] : []);
    endSketch();
  };
  const facts = (
    <div class="stack tight">
      <p>
        {formatLength(metres)} · {what} · {describeCost(works ? total_cost : cost, study)}
      </p>
      {notes.map((note) => (
        <p key={note} class="hint">
          {note}
        </p>
      ))}
      {gap && (
        <CheckField
          label={`Also upgrade what no project covers, for ${describeCost(gap.cost ?? 0, study)}`}
          value={fillsGap}
          onChange={setFillsGap}
        />
      )}
    </div>
  );
  return (
    <>
      {projects.length || works || gap ? (
        <Form action="Add to the proposal" primary onSubmit={add}>
          {facts}
        </Form>
      ) : (
        facts
      )}
      <Disclosure title="Or change its stress, or take its lane away">
        <StressForm study={study} links={links} lts={4} onDone={endSketch} />
      </Disclosure>
    </>
  );
}

export function PathSketch({ study }: { study: Study }) {
  const [name, setName] = useState("");
  const [cost, setCost] = useState("");
  const add = async () => {
    const path = { points: waypoints.value, name, cost: cost ? Number(cost) : null };
    await extendProposal([], [{ kind: "path", ...path }]);
    endSketch();
  };
  return (
    <Sketch title="New bridge or path">
      <Form action="Add to the proposal" primary onSubmit={add}>
        <div class="pair">
          <TextField label="Name" placeholder="New path" value={name} onChange={setName} />
          <NumberField
            label="Cost"
            unit={study.cost_unit}
            placeholder="Auto"
            value={cost}
            onChange={setCost}
          />
        </div>
        <p class="hint">With no cost given, it is priced by its length.</p>
      </Form>
    </Sketch>
  );
}
