import type { Study } from "../../api/client";
import type { CorrectionRequest } from "../../api/corrections";
import type { WorkCard } from "../../api/costs";
import { canEdit } from "../../state/access";
import { correct } from "../../state/study/corrections";
import type { Resource } from "../../state/resource";
import { links } from "../../state/route";
import { Disclosure } from "../../ui/Disclosure";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { capitalize, count, describeCost, formatLength } from "../../words";
import { CorrectionsHere } from "../corrections/CorrectionList";
import "./costs.css";

const TAKES: Record<string, string> = {
  parking: "Parking would probably go",
  "traffic lane": "A traffic lane would probably go",
  verge: "It would probably need the verge or footway",
};

interface Props {
  study: Study;
  works: Resource<WorkCard>;
  title: string;
  /** The place, as a correction names it. */
  where: Omit<CorrectionRequest, "changes">;
}

/** What would be built at the selected place, with the other treatments to choose from. */
export function Works({ study, works, title, where }: Props) {
  const card = works.data.value;
  if (!card) return <Notice tone="error">{works.error.value?.message}</Notice>;
  const { stretches, crossings, is_own_cost, options } = card;
  if (!stretches.length && !crossings.length) return null;
  const hasStreets = new Set(stretches.map(({ street }) => street)).size > 1;
  const price = (cost: number) => (is_own_cost ? "" : describeCost(cost, study));
  return (
    <section class="works stack tight" aria-label={title} aria-busy={works.busy.value}>
      <h3>{title}</h3>
      <ul>
        {stretches.map(({ street, treatment, name, metres, cost, reason, takes }) => (
          <li key={street + treatment}>
            <Line name={name} size={formatLength(metres)} cost={treatment && price(cost)} />
            <p class="hint">
              {hasStreets && `${capitalize(street)}: `}
              {reason && `${reason}.`}
            </p>
            {Object.entries(takes).map(([what, length]) => (
              <p key={what} class="hint takes">
                {TAKES[what] ?? what}
                {length < 0.95 * metres && ` on ${formatLength(length)}`}.
              </p>
            ))}
          </li>
        ))}
        {groupCrossings(crossings).map(({ name, cost, places, reason }) => (
          <li key={name}>
            <Line
              name={name}
              size={places.length > 1 ? `× ${places.length}` : ""}
              cost={price(cost)}
            />
            <p class="hint">{stretches.length ? `At ${places.join("; ")}` : reason}.</p>
          </li>
        ))}
      </ul>
      {is_own_cost && <p class="hint">The city’s own cost holds, whatever the treatment.</p>}
      {options.length > 0 && (
        <Disclosure
          title={canEdit.value ? "Choose another treatment" : "Other treatments"}
          status={describeChoices(options)}
        >
          <Options study={study} card={card} where={where} />
        </Disclosure>
      )}
    </section>
  );
}

function Line({ name, size, cost }: { name: string; size: string; cost: string }) {
  return (
    <p class="row">
      <strong>{name}</strong>
      <span class="grow hint">{size}</span>
      <span class="figure">{cost}</span>
    </p>
  );
}

/** One line for each kind. A divided road's two halves are one place. */
function groupCrossings(crossings: WorkCard["crossings"]) {
  return [...new Set(crossings.map(({ name }) => name))].map((name) => {
    const own = crossings.filter((crossing) => crossing.name === name);
    const places = [...new Set(own.map(({ place }) => place))];
    return { name, places, reason: own[0]?.reason, cost: own.reduce((sum, c) => sum + c.cost, 0) };
  });
}

function describeChoices(options: WorkCard["options"]): string | undefined {
  const ruledOut = options.filter(({ is_ruled_out }) => is_ruled_out).length;
  return ruledOut ? `${ruledOut} ruled out` : undefined;
}

function Options({ study, card, where }: Pick<Props, "study" | "where"> & { card: WorkCard }) {
  const { options, stretches, crossings, corrections, is_own_cost } = card;
  const sending = useAction((changes: CorrectionRequest["changes"]) =>
    correct(study, { ...where, changes }, "Treatment changed."),
  );
  const isUsed = (key: string) =>
    (stretches.length ? stretches : crossings).some(({ treatment }) => treatment === key);
  const ruleOut = (key: string, isOut: boolean) => {
    const keys = options.filter((one) => (one.treatment === key ? isOut : one.is_ruled_out));
    sending.run({ ruled_out: keys.map(({ treatment }) => treatment) });
  };
  const isListed = ({ treatment, why_not, is_ruled_out }: WorkCard["options"][number]) =>
    !why_not || is_ruled_out || isUsed(treatment);
  const refused = options.filter((one) => !isListed(one));
  const isChosen = options.some(({ is_chosen, why_not }) => is_chosen && !why_not);
  return (
    <>
      <fieldset
        class="options"
        aria-label="Treatment"
        disabled={!canEdit.value}
        aria-busy={sending.busy}
      >
        <Radio
          label="The cheapest that works"
          isOn={!isChosen}
          onChoose={() => sending.run({ treatment: "cheapest" })}
        />
        {options
          .filter(isListed)
          .map(({ treatment, name, cost, why_not, is_chosen, is_ruled_out }) => (
            <div key={treatment} class="option" data-offered={!why_not}>
              <Radio
                label={name}
                isOn={is_chosen && !why_not}
                isOff={!!why_not}
                onChoose={() => sending.run({ treatment })}
              />
              {stretches.length > 0 && canEdit.value && (
                <button
                  class="text-button"
                  aria-label={`${is_ruled_out ? "Allow" : "Rule out"}: ${name}`}
                  onClick={() => ruleOut(treatment, !is_ruled_out)}
                >
                  {is_ruled_out ? "Allow" : "Rule out"}
                </button>
              )}
              <span class="figure">
                {cost !== null && !why_not && !is_own_cost && describeCost(cost, study)}
              </span>
              {why_not && !is_ruled_out && (
                <p class="hint">Not offered all the way: it {why_not}.</p>
              )}
            </div>
          ))}
      </fieldset>
      <Notice tone="error">{sending.error}</Notice>
      {[...new Set(refused.map(({ why_not }) => why_not))].map((why) => {
        const names = refused.filter((one) => one.why_not === why).map(({ name }) => name);
        return (
          <p key={why} class="hint">
            <strong>Not offered: {names.join(", ").toLowerCase()}.</strong>{" "}
            {names.length > 1 ? "Each" : "It"} {why}.
          </p>
        );
      })}
      <p class="hint">
        {stretches.length > 0 && crossings.length > 0 && !is_own_cost
          ? `Prices are without the ${count(crossings.length, "crossing")}. `
          : ""}
        A choice holds for all plans. <a href={links.costs(study.id)}>See the cost book</a>
      </p>
      <CorrectionsHere study={study} corrections={corrections} />
    </>
  );
}

function Radio(props: { label: string; isOn: boolean; isOff?: boolean; onChoose: () => void }) {
  return (
    <label class="check">
      <input
        type="radio"
        name="treatment"
        checked={props.isOn}
        disabled={props.isOff}
        onClick={(event) => {
          event.preventDefault(); // it moves once the server has agreed
          if (!props.isOn) props.onChoose();
        }}
      />
      {props.label}
    </label>
  );
}
