import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { findPlace, namePlace } from "../../state/study/destinations";
import { destination, reach, ride } from "../../state/analysis/explain";
import { zones } from "../../state/layers";
import { isEmpty } from "../../state/drafts/proposal";
import { select } from "../../state/route";
import { settled } from "../../state/shown";
import { Answer } from "../../ui/Answer";
import { Facts } from "../../ui/Facts";
import { count, describeColumn, formatLength, formatNumber } from "../../words";
import { Card } from "./Card";
import { HeightProfile } from "./Hills";

type Ride = NonNullable<typeof ride.data.value>;
type Place = NonNullable<typeof reach.data.value>["places"][number];

const MOST_PLACES = 6;

/** What one zone can reach or, once a second is chosen, the ride between them. */
export function ZoneCard({ zone }: { zone: string }) {
  const people = zones.data.value?.get(zone)?.population;
  if (destination.value) {
    const place = findPlace(destination.value)?.properties;
    return (
      <Card
        label="Route"
        title={place ? "The ride there" : "The ride between them"}
        subtitle={`Zone ${zone} to ${place ? namePlace(place) : `zone ${destination.value}`}`}
      >
        <Answer to={ride} doing="Finding the route">
          {(found) => <RideStory found={found} />}
        </Answer>
        <button class="button" onClick={() => select({ zone: place ? zone : destination.value })}>
          {place ? "Back to the zone’s reach" : "See the second zone’s reach"}
        </button>
      </Card>
    );
  }
  return (
    <Card
      label="Selected zone"
      title={`Zone ${zone}`}
      subtitle={people ? count(Math.round(people), "resident") : undefined}
    >
      <Answer to={reach} doing={settled.value ? "Finding its reach" : "Waiting for the plan"}>
        {({ sentence, places }) => (
          <>
            <p>{sentence}</p>
            <Places zone={zone} places={places} />
          </>
        )}
      </Answer>
      <p class="hint">Click a second zone for the route there, and what is in its way.</p>
    </Card>
  );
}

/** The nearest places of each kind, and all that the plan brings into reach, up to a screenful. */
function Places({ zone, places }: { zone: string; places: Place[] }) {
  const isNew = ({ today, planned }: Place) => today === null && planned !== null;
  const rank = (place: Place) => places.filter(({ kind }) => kind === place.kind).indexOf(place);
  const listed = places
    .filter((place) => rank(place) < 3 || isNew(place))
    .sort((one, other) => Number(rank(one) > 0) - Number(rank(other) > 0))
    .slice(0, MOST_PLACES);
  if (!listed.length) return null;
  return (
    <ul class="list" aria-label="Places">
      {listed.map((place) => (
        <li key={place.destination}>
          <button class="entry" onClick={() => select({ zone, to: place.destination })}>
            <span class="two-lines grow">
              {namePlace(place)}
              <span class="hint">
                {describeColumn(place.kind)} ·{" "}
                {place.planned === null
                  ? "out of reach: see why"
                  : `${Math.ceil(place.planned)} min`}
              </span>
            </span>
            {isNew(place) && <span class="badge chosen">New</span>}
          </button>
        </li>
      ))}
    </ul>
  );
}

function describeRide(taken: Ride["today"]): string {
  if (!taken) return "No low-stress route";
  const trip = `${formatNumber(taken.minutes)} min, ${formatLength(taken.metres)}`;
  if (!taken.in_time) return `${trip}: too long`;
  return taken.too_roundabout ? `${trip}: too roundabout` : trip;
}

function RideStory({ found: { sentence, today, planned, direct, barriers } }: { found: Ride }) {
  const hasPlan = settled.value && !isEmpty(settled.value);
  const shown = [planned, today].find((taken) => taken?.in_time) ?? direct;
  const when = shown === direct ? "on the direct route" : "on the way";
  return (
    <>
      <p>{sentence}</p>
      <Facts of={{ Today: describeRide(today), Planned: hasPlan && describeRide(planned) }} />
      {shown && <HeightProfile ride={shown} title={`Hills ${when}`} />}
      {barriers.length > 0 && (
        <div>
          <h3>In the way today</h3>
          <ul class="list" aria-label="Barriers">
            {barriers.map(({ kind, name, extent, lts, removed, geometry }, index) => (
              <li key={index}>
                <button class="entry" onClick={() => lookAt([readLines(geometry)])}>
                  <span class="two-lines grow">
                    {name}
                    <span class="hint">
                      {kind === "street" ? `Stress ${lts}` : "No signal"}
                      {extent && ` · ${extent}`}
                    </span>
                  </span>
                  {removed && <span class="badge chosen">Opened</span>}
                </button>
              </li>
            ))}
          </ul>
        </div>
      )}
    </>
  );
}
