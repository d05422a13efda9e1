import { MapPin } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import type { HotSpot, Safety } from "../../api/collisions";
import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { safety, showsCollisions } from "../../state/study/collisions";
import { setDetails } from "../../state/route";
import { Answer } from "../../ui/Answer";
import { Disclosure } from "../../ui/Disclosure";
import { usePointing } from "../../ui/hooks/usePointing";
import { formatNumber, formatShare } from "../../words";
import { CaseSection } from "./CaseSection";
import "./collisions.css";

const FIRST_SHOWN = 5;

export function Collisions({ study }: { study: Study }) {
  return (
    <CaseSection title="Collisions">
      {study.collisions ? (
        <Answer to={safety} doing="Matching the collisions to the plan">
          {(found) => <Findings found={found} />}
        </Answer>
      ) : (
        <p class="hint">
          This study has no collisions. Its owner can add a police file under Update data, to see
          where riders are hurt and how much of that the plan treats.
        </p>
      )}
    </CaseSection>
  );
}

function Findings({ found }: { found: Safety }) {
  const { share, possible_share, by_corridor, worst_corridors, worst_junctions } = found;
  const showAll = () => setDetails({ layer: showsCollisions.value ? undefined : "collisions" });
  return (
    <>
      <p>{found.sentence}</p>
      <figure class="reach-bar treated-bar">
        <div class="track">
          <i class="gained" style={{ width: `${100 * share}%` }} />
          <i style={{ width: `${100 * (possible_share - share)}%` }} />
        </div>
        <figcaption>
          <span>
            <i class="gained" /> This plan <b>{formatShare(share)}</b>
          </span>
          <span>
            <i /> Other projects <b>{formatShare(possible_share - share)}</b>
          </span>
          <span>
            <i class="rest" /> No project there <b>{formatShare(1 - possible_share)}</b>
          </span>
        </figcaption>
      </figure>
      <p class="hint">{found.record}</p>
      <button type="button" class="button" onClick={showAll}>
        <MapPin size={16} /> {showsCollisions.value ? "Hide" : "Show"} collisions on the map
      </button>
      <div>
        <HotSpots title="Worst corridors" spots={worst_corridors} />
        <HotSpots title="Worst junctions" spots={worst_junctions} />
        {by_corridor.length > 0 && (
          <Disclosure title="Treated by each corridor">
            <table class="table treating">
              <thead>
                <tr>
                  <td />
                  <th scope="col">Fatal</th>
                  <th scope="col">Serious</th>
                  <th scope="col">Other</th>
                </tr>
              </thead>
              <tbody>
                {by_corridor.map(({ name, treated: { total, fatal, serious } }) => (
                  <tr key={name}>
                    <th scope="row">{name}</th>
                    {[fatal, serious, total - fatal - serious].map((number, at) => (
                      <td key={at} class="figure">
                        {number ? formatNumber(number) : "–"}
                      </td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </Disclosure>
        )}
      </div>
      {found.caveats.map((caveat) => (
        <p key={caveat} class="hint">
          {caveat}
        </p>
      ))}
    </>
  );
}

function HotSpots({ title, spots }: { title: string; spots: HotSpot[] }) {
  const [showsAll, setShowsAll] = useState(false);
  const reached = spots.filter(({ treated }) => treated.total).length;
  const status = spots.length ? `Plan builds at ${reached} of ${spots.length}` : "None stands out";
  return (
    <Disclosure title={title} status={status}>
      {spots.length ? (
        <ol class="hot-spots" aria-label={title}>
          {spots.slice(0, showsAll ? undefined : FIRST_SHOWN).map((spot, at) => (
            <Row key={at} spot={spot} />
          ))}
        </ol>
      ) : (
        <p class="hint">None has two collisions or more. That does not show that they are safe.</p>
      )}
      {!showsAll && spots.length > FIRST_SHOWN && (
        <button type="button" class="text-button" onClick={() => setShowsAll(true)}>
          Show all {spots.length}
        </button>
      )}
    </Disclosure>
  );
}

function Row({ spot: { name, collisions, treated, geometry } }: { spot: HotSpot }) {
  const lines = readLines(geometry);
  const [street, ...extent] = name.split(", ");
  const { total, fatal, serious } = collisions;
  const counts = Object.entries({ fatal, serious, other: total - fatal - serious });
  const look = () => {
    setDetails({ layer: "collisions" });
    lookAt([lines], { around: true });
  };
  return (
    <li>
      <button type="button" class="entry" onClick={look} {...usePointing(lines)}>
        <span class="two-lines grow">
          <strong>{street}</strong>
          {extent.length > 0 && <span class="hint">{extent.join(", ")}</span>}
          <span class="hint">
            {counts.flatMap(([kind, number]) => (number ? `${number} ${kind}` : [])).join(", ")}
          </span>
        </span>
        <span class={treated.total ? "figure gain" : "figure hint"}>
          {treated.total ? `${treated.total} of ${total} treated` : "Not treated"}
        </span>
      </button>
    </li>
  );
}
