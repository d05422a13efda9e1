import type { Study } from "../../api/client";
import type { Comparison } from "../../api/scenarios";
import { SERIES } from "../../map/palette";
import { links } from "../../state/route";
import { LeftOut } from "../../ui/LeftOut";
import * as words from "../../words";

type Row = Comparison["rows"][number];

export function CompareTable({ study, found }: { study: Study; found: Comparison }) {
  const { rows, people, settings } = found;
  const reference = rows.find(({ scenario }) => scenario === found.against);
  const versus = (write: (row: Row) => string) => (row: Row) =>
    row === reference ? "–" : write(row);
  const whole = (value: number) => words.formatNumber(Math.round(value));
  const unit =
    found.what === "trips" ? "% of trips" : words.capitalize(found.what.replace(/ in reach$/, ""));
  const per = words.isMoney(study.cost_unit) ? 1e6 : 1;
  const perName = per > 1 ? words.describeCost(per, study) : study.cost_unit;
  const lines: Record<string, (row: Row) => string> = {
    [`${unit} in reach`]: ({ reach }) => words.formatNumber(reach),
    "Of the reach if all streets were calm": ({ share }) =>
      share === null ? "–" : words.formatShare(share),
    [`Change from ${reference?.name ?? "today"}`]: versus(
      ({ percent, change }) => words.formatPercent(percent) ?? words.formatSigned(change),
    ),
    [words.labelUnit("Cost", study)]: ({ cost }) => words.formatCostFigure(cost, study),
    [`${unit} gained per ${perName}`]: ({ reach_per_cost }) =>
      reach_per_cost === null ? "–" : words.formatNumber(reach_per_cost * per),
    [`${words.capitalize(people)} better off`]: versus(({ better_off }) => whole(better_off)),
    [`${words.capitalize(people)} worse off`]: versus(({ worse_off }) => whole(worse_off)),
    ...(study.collisions > 0 && {
      "Collisions treated": (row: Row) => words.formatShare(row.collision_share ?? 0),
    }),
    Projects: ({ project_count }) => whole(project_count),
    ...(rows.length > 1 && { "Projects in no other": ({ only }: Row) => whole(only.length) }),
    "Work sites": ({ sites }) => whole(sites),
    ...(rows.some((row) => row.signal_count) && {
      "New signals": ({ signal_count }: Row) => whole(signal_count),
    }),
  };
  return (
    <div class="stack tight">
      <div class="scrolls" tabIndex={0} role="group" aria-label="Comparison">
        <table class="table comparison">
          <thead>
            <tr>
              <td />
              {rows.map(({ scenario, name }, index) => (
                <th key={scenario} scope="col">
                  <a
                    href={links.scenario(study.id, scenario)}
                    style={{ borderColor: SERIES[index]?.colour }}
                  >
                    {name}
                  </a>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {Object.entries(lines).map(([label, write]) => (
              <tr key={label}>
                <th scope="row">{label}</th>
                {rows.map((row) => (
                  <td key={row.scenario} class="figure">
                    {write(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="hint">
        Counted: {found.what === "trips" && "what share "}
        {words.isComfort(found) ? "the comfort of routes" : words.describeReach(found, settings)}.
        {found.ceiling !== null &&
          ` If every street were calm: ${words.formatReach(found.ceiling, found)}.`}
      </p>
      <LeftOut study={study} />
    </div>
  );
}
