import type { Headline, Study } from "../../api/client";
import { startSensitivity, type Range, type Sensitivity } from "../../api/sensitivity";
import { canEdit } from "../../state/access";
import { links, tab } from "../../state/route";
import { bound, sensitivity, sureness } from "../../state/analysis/sensitivity";
import { Disclosure } from "../../ui/Disclosure";
import { Form } from "../../ui/Form";
import { count, formatCost, formatNumber, formatSigned, labelUnit } from "../../words";
import type { ScenarioProps } from "../scenario/props";
import "./sure.css";

const ENDS = ["low", "middle", "high"] as const;

/** A plan's range, or why it has none yet. */
export function HowSure(props: ScenarioProps) {
  const { study, scenario } = props;
  if (!study.has_facts) {
    return (
      <p class="hint">
        To see how sure these figures are, update the study with its street file: it has ratings,
        but not the speeds and volumes behind them.
      </p>
    );
  }
  const { result: found, out_of_date } = sureness.held.value ?? {};
  const isBrief = tab.value === "checks";
  return (
    <section class="sure stack tight" aria-label="How sure is this?">
      <h3 class="eyebrow">How sure is this?</h3>
      {found && scenario.result && (
        <div class="stack tight" data-old={out_of_date}>
          {!isBrief && <p>{found.sentence}</p>}
          <Ranges study={study} found={found} headline={scenario.result.headline} />
        </div>
      )}
      <Status {...props} />
      {found && !isBrief && (
        <>
          {found.checks.length > 0 && (
            <a class="text-button" href={links.scenario(study.id, scenario.id, "checks")}>
              Narrow it: {count(found.checks.length, "place")} to check first
            </a>
          )}
          <Disclosure title="What the range leaves out">
            <p class="hint">{found.left_out}</p>
            <p class="hint">
              Low and high leave out the worst and the best tenth of {found.draws} plausible cases.
              A corridor is still worth building where it adds, for its cost, at least half of what
              was expected of it or of the plan.
            </p>
          </Disclosure>
        </>
      )}
    </section>
  );
}

/** For under the headline: the range of its gain, and the bound if that is tight. */
export function InBrief() {
  const [gain, proof] = [sensitivity.value?.reach_gained, bound.data.value?.result];
  if (!gain && (!proof || proof.is_loose)) return null;
  return (
    <p class="hint">
      {gain && `Allowing for guesses in the data, the gain is ${writeEnds(gain)}. `}
      {!proof?.is_loose && proof?.sentence}
    </p>
  );
}

function Status({ study, scenario }: ScenarioProps) {
  const { state = "working", job, result } = sureness.data.value ?? {};
  const error = sureness.error.value;
  if (error) return <p class="hint">{error.message}</p>;
  if (state === "done") return null;
  if (state === "working") {
    const done = job?.state === "running" && job.fraction > 0 && Math.round(100 * job.fraction);
    return (
      <p class="row hint">
        <span class="spinner" />
        {sureness.held.value?.result ? "Working out the range again…" : "Working out the range…"}
        {done && ` ${done}%`}
      </p>
    );
  }
  const due = scenario.study_changed
    ? `${result ? "This range is out of date. A new one" : "The range"} follows once the plan is scored again.`
    : `${result ? "This range is out of date. It" : "The range"} is worked out when an editor opens this plan.`;
  const retry = async () => {
    await startSensitivity(study.id, scenario.id).finally(sureness.reload);
  };
  return (
    <>
      <p class="hint">
        {state === "due" ? due : `The range was not worked out. ${job?.error ?? "It was stopped."}`}
      </p>
      {state === "stopped" && canEdit.value && <Form action="Try again" onSubmit={retry} />}
    </>
  );
}

function Ranges(props: { study: Study; found: Sensitivity; headline: Headline }) {
  const { study, found, headline } = props;
  const unit = headline.what === "trips" ? "% of trips" : headline.what.replaceAll("_", " ");
  const { reach_gained: gain, earlier } = found;
  const rows: [string, Range, (value: number) => string][] = [
    [`Today, ${unit}`, found.reach_today, (value) => formatNumber(round(value))],
    [`Gain, ${unit}`, gain, writeGain],
    [labelUnit("Cost", study), found.cost, (value) => formatCost(value, study)],
  ];
  const isNarrower = earlier && gain.high - gain.low < 0.99 * (earlier.high - earlier.low);
  return (
    <>
      <table class="table ranges" aria-label="Range">
        <thead>
          <tr>
            <td />
            {["Low", "Middle", "High"].map((end) => (
              <th key={end} scope="col" class="figure">
                {end}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([label, range, write]) => (
            <tr key={label} class={range === gain ? "gain" : undefined}>
              <th scope="row">{label}</th>
              {ENDS.map((end) => (
                <td key={end} class="figure">
                  {write(range[end])}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {earlier && writeEnds(earlier) !== writeEnds(gain) && (
        <p class="hint">
          {isNarrower ? "Narrower than before, when" : "Before the last change,"} the gain ran from{" "}
          {writeEnds(earlier)}.
        </p>
      )}
    </>
  );
}

// Two digits, as in the sentence. More would claim a precision that is not there.
const round = (value: number) => Number(value.toPrecision(2));
const writeGain = (value: number) => (value ? formatSigned(round(value)) : "0");
const writeEnds = ({ low, high }: Range) => `${writeGain(low)} to ${writeGain(high)}`;
