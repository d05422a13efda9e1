import { latLng } from "leaflet";
import { ArrowLeft } from "lucide-preact";
import { Answer } from "../../ui/Answer";
import { capitalize, describeColumn, formatNumber } from "../../words";
import { chooseHome, homeReach, showsPlan, wanted } from "./state";

type Reach = NonNullable<typeof homeReach.data.value>;

/** What the chosen street reaches, today and with the plan. */
export function YourStreet() {
  return (
    <section class="block stack tight" aria-label="Your street">
      <button class="text-button row back" onClick={() => chooseHome()}>
        <ArrowLeft size={16} /> The whole plan
      </button>
      <div aria-live="polite">
        <Answer to={homeReach} doing="Working out where you could ride">
          {(found) => <Story found={found} />}
        </Answer>
      </div>
    </section>
  );
}

function Story({ found }: { found: Reach }) {
  const show = ({ lat, lon }: { lat: number; lon: number }) => {
    showsPlan.value = true;
    wanted.value = [[latLng(lat, lon)]];
  };
  return (
    <>
      <div class="stack tight">
        <h2>{found.name || "A street or path with no name"}</h2>
        <p>{found.sentence}</p>
      </div>
      <table class="table" aria-label="In reach">
        <thead>
          <tr>
            <th scope="col">In reach</th>
            <th scope="col" class="figure">
              Today
            </th>
            <th scope="col" class="figure">
              With the plan
            </th>
          </tr>
        </thead>
        <tbody>
          {found.counts.map(({ what, said: [today = "", planned = ""] }) => (
            <tr key={what}>
              <th scope="row">{capitalize(what)}</th>
              <td class="figure">{capitalize(today)}</td>
              <td class={today === planned ? "figure" : "figure gain"}>{capitalize(planned)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {found.new_places.length > 0 && (
        <div>
          <h3>Newly in reach</h3>
          <ul class="list" aria-label="Newly in reach">
            {found.new_places.map((place) => (
              <li key={place.name}>
                <button class="entry" onClick={() => show(place)}>
                  <span class="two-lines grow">
                    {place.name} <span class="hint">{describeColumn(place.kind)}</span>
                  </span>
                  <span class="figure">{formatNumber(Math.ceil(place.minutes))} min</span>
                </button>
              </li>
            ))}
          </ul>
        </div>
      )}
      <p>{found.about_street}</p>
      <p class="hint">
        A calm street has little or slow traffic, or a protected bike lane. A busy road with no safe
        crossing stops the ride. These are estimates from maps, not advice on a route.
      </p>
    </>
  );
}
