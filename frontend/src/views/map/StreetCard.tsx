import type { Study } from "../../api/client";
import type { Street } from "../../api/questions";
import { canEdit } from "../../state/access";
import { streetWorks } from "../../state/study/costs";
import { readPlace, street } from "../../state/analysis/explain";
import { select, view } from "../../state/route";
import { calmLimit } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { formatLength } from "../../words";
import { BlockFacts } from "../corrections/BlockFacts";
import { Rating } from "../corrections/Rating";
import { Works } from "../costs/Works";
import { StressForm } from "../draw/StressForm";
import { Card } from "./Card";

export function StreetCard({ study }: { study: Study }) {
  const [here, place] = [street.data.value, readPlace("street")];
  return (
    <Card
      label="Selected street"
      title={here ? here.name || "Unnamed street" : "Street"}
      subtitle={here && `A block of ${formatLength(here.metres)}`}
    >
      {here && view.value === "draw" ? (
        <>
          <Rating street={here} />
          <StressForm
            study={study}
            links={here.links}
            lts={here.lts > calmLimit.value ? calmLimit.value : 4}
            onDone={() => select({})}
          />
          <FoldedFacts study={study} />
        </>
      ) : (
        view.value !== "draw" && <BlockFacts study={study} />
      )}
      {place && (
        <Works
          study={study}
          works={streetWorks}
          title="To make it low stress"
          where={{ street: [place.lon, place.lat] }}
        />
      )}
      {here && <NearestJunction crossing={here.crossing} />}
    </Card>
  );
}

/** For a card that is mainly about what might be built. */
export function FoldedFacts({ study }: { study: Study }) {
  return (
    <Disclosure title={canEdit.value ? "Wrong today? Correct this block" : "This block’s facts"}>
      <BlockFacts study={study} />
    </Disclosure>
  );
}

function NearestJunction({ crossing: { blocked, point } }: { crossing: Street["crossing"] }) {
  return (
    <p class="hint">
      {blocked && "The nearest crossing has no signal, so it stops low-stress riders. "}
      <button class="text-button" onClick={() => select({ junction: point.join("_") })}>
        See the nearest junction
      </button>
    </p>
  );
}
