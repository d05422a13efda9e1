import { measureOnScreen, mostTrips } from "../../map/streets/flows";
import { FLOWS } from "../../map/palette";
import { flows, hasPlan, when } from "../../state/analysis/flows";
import { setDetails } from "../../state/route";
import { settled } from "../../state/shown";
import { Answer } from "../../ui/Answer";
import { formatNumber } from "../../words";
import "./flows.css";

const SAMPLE_SHARES = [0.04, 0.2, 0.7];

/** The legend's key to the widths and colours of flows. */
export function FlowKeys() {
  const samples = SAMPLE_SHARES.map((share) => Number((share * mostTrips.value).toPrecision(1)));
  const showsPlan = when.value === "planned";
  return (
    <div class="flow-keys">
      <h2>Cycle trips a day, modelled</h2>
      {hasPlan.value && (
        <div class="segments" role="group" aria-label="Flows to show">
          <button aria-pressed={!showsPlan} onClick={() => setDetails({ flows: "today" })}>
            Today
          </button>
          <button aria-pressed={showsPlan} onClick={() => setDetails({ flows: undefined })}>
            With the plan
          </button>
        </div>
      )}
      <Answer
        to={flows}
        doing={settled.value ? "Routing every trip" : "Waiting for the plan"}
        steady
      >
        {({ streets }) =>
          streets.length ? (
            <div>
              <ul class="row wrap" aria-label="Widths">
                {samples.map((trips, index) => (
                  <Key key={index} words={formatNumber(trips)} width={measureOnScreen(trips)} />
                ))}
              </ul>
              {showsPlan && (
                <ul>
                  <Key words="Gained with the plan" width={4} edge={FLOWS.more} />
                  <Key words="Moved to another street, or lost" width={4} edge={FLOWS.fewer} />
                </ul>
              )}
            </div>
          ) : (
            <p>No street has a trip a day.</p>
          )
        }
      </Answer>
    </div>
  );
}

function Key({ words, width, edge }: { words: string; width: number; edge?: string }) {
  return (
    <li>
      <svg width="24" height="14" aria-hidden="true">
        {edge && <path d="M1 7h23" stroke={edge} stroke-width={width + 6} />}
        <path d="M1 7h23" stroke={FLOWS.same} stroke-width={width} />
      </svg>
      {words}
    </li>
  );
}
