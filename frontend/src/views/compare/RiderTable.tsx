import { useEffect } from "preact/hooks";
import { byRider, showsRiders } from "../../state/analysis/compare";
import { describeRider } from "../../state/drafts/who";
import { Answer } from "../../ui/Answer";
import * as words from "../../words";

/** What the same plans do for each rider. Each takes a scoring, so it is asked for. */
export function RiderTable() {
  useEffect(() => () => void (showsRiders.value = false), []);
  if (!showsRiders.value) {
    return (
      <button class="button" onClick={() => (showsRiders.value = true)}>
        Compare for a child, an adult and an e-bike
      </button>
    );
  }
  return (
    <section class="stack tight" aria-label="For each rider">
      <h3>For each rider</h3>
      <Answer to={byRider} doing="Scoring them for each rider">
        {(found) => (
          <div class="scrolls" tabIndex={0} role="group" aria-label="Reach by rider">
            <table class="table">
              <thead>
                <tr>
                  <td />
                  {found.map(({ settings: { rider, minutes } }) => (
                    <th key={rider?.name} scope="col" class="figure">
                      {describeRider(rider?.name)}
                      <div class="hint">{words.formatNumber(minutes)} min</div>
                    </th>
                  ))}
                </tr>
              </thead>
              <tbody>
                <tr>
                  <th scope="row">Today</th>
                  {found.map((one, at) => (
                    <td key={at} class="figure">
                      {words.formatReach(one.today, one)}
                    </td>
                  ))}
                </tr>
                {found[0]?.rows.map(({ scenario, name }, index) => (
                  <tr key={scenario}>
                    <th scope="row">{name}</th>
                    {found.map((one, at) => (
                      <td key={at} class="figure">
                        {words.formatReach(one.rows[index]?.reach ?? 0, one)}
                        <div class="hint">
                          {words.formatPercent(one.rows[index]?.percent ?? null)}
                        </div>
                      </td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
        )}
      </Answer>
      <p class="hint">
        Each plan keeps the works that it pays for. Paint that suits an adult may not serve a child.
      </p>
    </section>
  );
}
