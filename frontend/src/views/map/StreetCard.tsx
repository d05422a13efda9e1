import type { Study } from "../../api/client";
import type { Street } from "../../api/questions";
import { STRESS } from "../../map/palette";
import { street } from "../../state/explain";
import { select, view } from "../../state/route";
import { Answer } from "../../ui/Answer";
import { Swatch } from "../../ui/Swatch";
import { formatLength } from "../../words";
import { StressForm } from "../draw/StressForm";
import { Card } from "./Card";

export function StreetCard({ study }: { study: Study }) {
  const found = street.data.value;
  return (
    <Card
      label="Selected street"
      title={found ? found.name || "Unnamed street" : "Street"}
      subtitle={found && `A block of ${formatLength(found.metres)}`}
    >
      <Answer to={street} doing="Looking it up">
        {(here) => (
          <>
            <Rating street={here} />
            {here.crossing.blocked && (
              <p class="hint">The nearest crossing has no signal, so it stops low-stress riders.</p>
            )}
            {view.value === "draw" && (
              <StressForm
                study={study}
                links={here.links}
                lts={here.lts > 2 ? 2 : 4}
                onDone={() => select({})}
              />
            )}
          </>
        )}
      </Answer>
    </Card>
  );
}

/** A street's stress today, and the reason for it. */
export function Rating({ street: { lts, reason } }: { street: Street }) {
  const level = STRESS[lts - 1];
  return (
    <div>
      <p class="row">
        {level && <Swatch colour={level.colour} width={4} />}
        <strong>{level ? `Stress ${lts} today` : "Closed to cycling"}</strong>
      </p>
      <p class="hint">{reason}</p>
    </div>
  );
}
