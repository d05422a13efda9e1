import { latLng } from "leaflet";
import { lookAt } from "../../map/camera";
import { users } from "../../state/analysis/flows";
import type { Project } from "../../state/study/projects";
import { Answer } from "../../ui/Answer";
import { formatShare } from "../../words";
import "./flows.css";

/** A project card's part on who would ride it, and where they live. */
export function ProjectUsers({ project }: { project: Project }) {
  return (
    <section class="stack tight" aria-label="Who would use it">
      <h3>Who would use it</h3>
      <Answer to={users} doing="Routing every trip">
        {({ sentence, places, demand }) => (
          <>
            <p>{sentence}</p>
            {places.length > 0 && (
              <div>
                <ol class="list homes" aria-label="Where its riders live">
                  {places.map(({ name, lat, lon, share }, index) => (
                    <li key={name}>
                      <button
                        class="entry"
                        title={name}
                        onClick={() =>
                          lookAt([project.lines, [[latLng(lat, lon)]]], { around: true })
                        }
                      >
                        <span class="home-number">{index + 1}</span>
                        <span class="grow clip">{name}</span>
                        <span class="figure">{formatShare(share)}</span>
                      </button>
                    </li>
                  ))}
                </ol>
                <p class="hint">
                  Homes within the rings on the map. Modelled, with{" "}
                  {Number(demand.cycling_share.toPrecision(2))}% of trips{" "}
                  {demand.scaled_to === "assumed" && "assumed to be "}cycled today.
                </p>
              </div>
            )}
          </>
        )}
      </Answer>
    </section>
  );
}
