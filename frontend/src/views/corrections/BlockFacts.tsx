import { useState } from "preact/hooks";
import type { Point, Study } from "../../api/client";
import type { CorrectionRequest, StreetFacts } from "../../api/corrections";
import { canEdit } from "../../state/access";
import { streetFacts } from "../../state/study/corrections";
import { Answer } from "../../ui/Answer";
import { CheckField } from "../../ui/Field";
import { capitalize } from "../../words";
import { Climb } from "../map/Hills";
import { CorrectionsHere } from "./CorrectionList";
import { FactForm, type ShownFact } from "./FactForm";
import { NO_FACTS } from "./facts";
import { Rating } from "./Rating";

type Direction = StreetFacts["directions"][number];

/** Why the selected block has its rating, as a form in which to put that right. */
export function BlockFacts({ study }: { study: Study }) {
  return (
    <Answer to={streetFacts} doing="Looking it up">
      {(found) => <Block key={found.point.join()} study={study} found={found} />}
    </Answer>
  );
}

/** The facts that the directions share. */
function mergeFacts([first, second = first]: Direction[]): ShownFact[] {
  return (first?.facts ?? []).map((own) => {
    const other = second?.facts.find(({ fact }) => fact === own.fact);
    if (other?.value !== own.value) return { ...own, value: null, source: null, unset: "Differs" };
    return own;
  });
}

function Block({ study, found }: { study: Study; found: StreetFacts }) {
  const { directions, name, point, speed_unit } = found;
  const [heading, setHeading] = useState<Direction["heading"]>();
  const [isWhole, setIsWhole] = useState(false);
  const chosen = directions.filter((one) => !heading || one.heading === heading);
  const differ = new Set(chosen.map(({ reason }) => reason)).size > 1;
  const canExtend = Boolean(name) && !heading;
  const extent: CorrectionRequest["extent"] = heading ?? (isWhole ? "street" : "block");
  const hasTraffic = chosen.some(({ facts }) => facts.length > 2);
  return (
    <>
      {(differ ? chosen : chosen.slice(0, 1)).map((one) => (
        <Rating
          key={one.heading}
          street={one}
          when={differ || heading || directions.length === 1 ? one.heading : undefined}
        />
      ))}
      <Climb directions={chosen} />
      {directions.length > 1 && (
        <div class="segments" role="group" aria-label="Direction">
          {[undefined, ...directions.map((one) => one.heading)].map((choice) => (
            <button
              key={choice}
              aria-pressed={choice === heading}
              onClick={() => setHeading(choice)}
            >
              {capitalize(choice ?? "both ways")}
            </button>
          ))}
        </div>
      )}
      <FactForm
        study={study}
        answer={found}
        facts={mergeFacts(chosen)}
        where={{ street: point as Point, extent, speed_unit }}
        isWide={extent === "street"}
        onSaved={() => setIsWhole(false)}
      >
        {canExtend && (
          <CheckField
            label="The whole street, not just this block"
            value={isWhole}
            onChange={setIsWhole}
          />
        )}
      </FactForm>
      {!found.study_has_facts && <p class="hint">{NO_FACTS}</p>}
      {canEdit.value && hasTraffic && chosen.some((one) => one.is_given || one.is_built) && (
        <p class="hint">This rating was set directly, so the other facts may not change it.</p>
      )}
      <CorrectionsHere study={study} corrections={found.corrections} />
    </>
  );
}
