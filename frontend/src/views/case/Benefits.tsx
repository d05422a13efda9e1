import { Download } from "lucide-preact";
import type { Appraisal } from "../../api/appraisal";
import { exportUrl } from "../../api/scenarios";
import { appraisal } from "../../state/analysis/appraisal";
import { Disclosure } from "../../ui/Disclosure";
import { DownloadLink } from "../../ui/DownloadLink";
import { Notice } from "../../ui/Notice";
import { capitalize, writeCost } from "../../words";
import type { ScenarioProps } from "../scenario/props";
import { CASES, writeRatio } from "./cases";
import { CaseSection } from "./CaseSection";
import { Parameters } from "./Parameters";

const COLLISIONS = ["collisions_prevented", "collisions_added"];
const RATIO = "benefit_cost_ratio";
const TOTALS = ["benefits", "costs", RATIO];
const ROWS = [
  ...["health", "car_travel", "carbon", ...COLLISIONS, "benefits"],
  ...["building", "maintenance", "costs", RATIO],
];

/** New trips, above this, shows the wait for the same answer, or its error. */
export function Benefits({ study, scenario }: ScenarioProps) {
  const found = appraisal.held.value;
  if (!found) return null;
  const hasCost = found.costs.high > 0;
  return (
    <CaseSection title="Benefits against costs">
      <div class="answer stack" aria-busy={appraisal.busy.value}>
        {hasCost && <Ratio found={found} />}
        <p>{found.sentence}</p>
        {found.warnings.map((warning) => (
          <Notice key={warning}>{warning}</Notice>
        ))}
        {hasCost && <PresentValues found={found} />}
        {hasCost && (
          <p class="hint">
            The low case puts the least benefit against the most cost. {found.effects}
          </p>
        )}
        <p class="hint">{found.disclaimer}</p>
      </div>
      <DownloadLink class="button" href={exportUrl(study, scenario, "xlsx")}>
        <Download size={15} /> Excel, with the sums and funders’ inputs
      </DownloadLink>
      <div>
        <Disclosure title="How it is worked out">
          {found.notes.map((note) => (
            <p key={note} class="hint">
              {note}
            </p>
          ))}
        </Disclosure>
        <Parameters study={study} found={found} />
      </div>
    </CaseSection>
  );
}

function Ratio({ found }: { found: Appraisal }) {
  const ratio = found.benefit_cost_ratio.middle;
  return (
    <p>
      <span class={ratio >= 1 ? "big gain" : "big"}>{writeRatio(ratio)} : 1</span>
      <span class="hint">benefits to costs, in the middle case</span>
    </p>
  );
}

function PresentValues({ found }: { found: Appraisal }) {
  const names = ROWS.filter((name) => found.has_collisions || !COLLISIONS.includes(name));
  return (
    <table class="table values" aria-label="Present values">
      <thead>
        <tr>
          <th scope="col">Discounted</th>
          {CASES.map((name) => (
            <th key={name} scope="col" class="figure">
              {capitalize(name)}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {names.map((name) => {
          const line = found.lines[name];
          return (
            line && (
              <tr key={name} class={TOTALS.includes(name) ? "total" : undefined}>
                <th scope="row">{line.label}</th>
                {CASES.map((end) => (
                  <td key={end} class="figure">
                    {name === RATIO ? writeRatio(line[end]) : writeCost(line[end], found.currency)}
                  </td>
                ))}
              </tr>
            )
          );
        })}
      </tbody>
    </table>
  );
}
