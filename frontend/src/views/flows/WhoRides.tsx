import { Route } from "lucide-preact";
import { lookAt } from "../../map/camera";
import { flows, showsFlows, type StreetFlow } from "../../state/analysis/flows";
import { setDetails } from "../../state/route";
import { Answer } from "../../ui/Answer";
import { CaseSection } from "../case/CaseSection";
import "./flows.css";

const LISTED = 5;

const gainOf = ({ today, planned }: StreetFlow) => planned - today;
const formatTrips = (trips: number) =>
  Number(Math.round(trips).toPrecision(2)).toLocaleString("en");

/** Each named street once, at its piece that gains the most. */
function listRisers(streets: StreetFlow[]): StreetFlow[] {
  const best = new Map<string, StreetFlow>();
  const rising = streets.filter((street) => street.name && gainOf(street) >= 1);
  for (const street of rising.sort((a, b) => gainOf(b) - gainOf(a))) {
    if (best.size < LISTED && !best.has(street.name)) best.set(street.name, street);
  }
  return [...best.values()];
}

export function WhoRides() {
  const show = (street: StreetFlow) => {
    setDetails({ layer: "flows" });
    lookAt([street.lines], { around: true });
  };
  return (
    <CaseSection title="Who rides where">
      <Answer to={flows} doing="Routing every trip" steady>
        {({ sentence, streets }) => {
          const risers = listRisers(streets);
          return (
            <>
              <p>{sentence}</p>
              {risers.length > 0 && (
                <div class="flow-risers">
                  <div class="list-head">
                    <h4>Streets that gain the most</h4>
                    <span class="hint">Trips a day</span>
                  </div>
                  <ul class="list risers" aria-label="Streets that gain the most">
                    {risers.map((street) => (
                      <li key={street.name}>
                        <button class="entry" title={street.name} onClick={() => show(street)}>
                          <span class="grow clip">{street.name}</span>
                          <span class="hint figure">{formatTrips(street.today)} today</span>
                          <strong class="figure">+{formatTrips(gainOf(street))}</strong>
                        </button>
                      </li>
                    ))}
                  </ul>
                </div>
              )}
            </>
          );
        }}
      </Answer>
      <button
        class="button"
        aria-pressed={showsFlows.value}
        onClick={() => setDetails({ layer: showsFlows.value ? undefined : "flows" })}
      >
        <Route size={15} /> Show flows on the map
      </button>
      <p class="hint">
        A street’s rise includes riders who move from other streets. Every trip takes its quickest
        route, so flows bunch more than real ones do.
      </p>
    </CaseSection>
  );
}
