import type { Point, Study } from "../../api/client";
import { junctionFacts } from "../../state/study/corrections";
import { junctionWorks } from "../../state/study/costs";
import { Answer } from "../../ui/Answer";
import { capitalize } from "../../words";
import { CorrectionsHere } from "../corrections/CorrectionList";
import { FactForm } from "../corrections/FactForm";
import { Works } from "../costs/Works";
import { Card } from "./Card";

const UNSET: Record<string, string> = { control: "None mapped", crossing_lts: "Worked out" };

export function JunctionCard({ study }: { study: Study }) {
  const name = junctionFacts.data.value?.name;
  return (
    <Card label="Selected junction" title={capitalize(name ?? "Junction")} subtitle="Junction">
      <Answer to={junctionFacts} doing="Looking it up">
        {({ node, point, state, reason, facts, corrections }) => (
          <>
            <div>
              <strong>
                {state === "blocked" || state === "stressful" ? "A barrier" : "Passable"} today
              </strong>
              <p class="hint">{reason}</p>
            </div>
            <Works
              study={study}
              works={junctionWorks}
              title="A safe crossing here"
              where={{ junction: point as Point }}
            />
            <FactForm
              key={node}
              answer={facts}
              study={study}
              facts={facts.map((one) => ({ ...one, unset: UNSET[one.fact] }))}
              where={{ junction: point as Point }}
            />
            <CorrectionsHere study={study} corrections={corrections} />
          </>
        )}
      </Answer>
    </Card>
  );
}
