import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import type { Fairness } from "../../api/questions";
import { hoveredArea } from "../../state/analysis/fairness";
import { LeftOut } from "../../ui/LeftOut";
import * as words from "../../words";

type Row = Fairness["everyone"];

interface Props {
  study: Study;
  found: Fairness;
  hasPlan: boolean;
}

export function FairnessTables({ study, found, hasPlan }: Props) {
  const [shown, setShown] = useState("Access");
  const areAreas = found.groups.some(({ spend }) => spend !== null);
  const groups = areAreas ? found.groups.toSorted((a, b) => b.planned - a.planned) : found.groups;
  const rows = [...groups, found.everyone];
  const most = Math.max(...rows.flatMap(({ today, planned }) => [today, planned])) || 1;
  const reach = (value: number) => words.formatNumber(value);
  const everyone = found.left_out ? "Everyone in the study" : "Everyone";
  const name = (row: Row) => (row === found.everyone ? everyone : row.group);
  const table = (caption: string, columns: Record<string, (row: Row) => string>, bar?: boolean) => (
    <table class="table shares">
      <caption>{caption}</caption>
      <thead>
        <tr>
          <th>{words.describeColumn(found.by) || "Group"}</th>
          {Object.keys(columns).map((title) => (
            <th key={title} class="figure">
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody onMouseLeave={() => (hoveredArea.value = undefined)}>
        {rows.map((row, index) => (
          <tr key={index} onMouseEnter={() => (hoveredArea.value = row.group)}>
            <th scope="row">
              {name(row)} {bar && <Bar today={row.today / most} planned={row.planned / most} />}
            </th>
            {Object.values(columns).map((write, column) => (
              <td key={column} class="figure">
                {write(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
  const isFirstOnly = words.isFirstOnly(found);
  const inReach = isFirstOnly
    ? found.what
    : `${words.capitalize(words.describeZoneUnit(found))}, on average`;
  const unit = isFirstOnly ? "% of the kinds of place" : found.what;
  const cutOff = `${words.capitalize(found.people)} who reach under ${reach(found.threshold)} ${unit}`;
  const before = (row: Row) => words.formatShare(row.below_today);

  if (!hasPlan) {
    return table(inReach, { Today: (row) => reach(row.today), "Cut off": before }, true);
  }
  const gains = {
    Today: (row: Row) => reach(row.today),
    Planned: (row: Row) => reach(row.planned),
    Change: (row: Row) => words.formatPercent(row.percent) ?? words.formatSigned(row.change),
  };
  const shares = {
    "Of people": (row: Row) => words.formatShare(row.people / (found.everyone.people || 1)),
    "Of gain": (row: Row) =>
      row.share_of_gain === null ? "–" : words.formatShare(row.share_of_gain),
    ...(areAreas && {
      [words.labelUnit("Spent", study)]: ({ spend }: Row) =>
        spend === null ? "" : words.formatCostFigure(spend, study),
    }),
  };
  return (
    <>
      <p>{found.sentence}</p>
      <div class="segments" role="group" aria-label="Table">
        {["Access", "Cut off", "Shares"].map((title) => (
          <button key={title} aria-pressed={title === shown} onClick={() => setShown(title)}>
            {title}
          </button>
        ))}
      </div>
      {shown === "Access" && table(inReach, gains, true)}
      {shown === "Cut off" &&
        table(cutOff, { Today: before, Planned: (row) => words.formatShare(row.below_planned) })}
      {shown === "Shares" && table("Each one’s share", shares)}
      <LeftOut study={study} />
    </>
  );
}

function Bar({ today, planned }: { today: number; planned: number }) {
  return (
    <span class="gain-bar">
      <span style={{ width: `${100 * Math.min(today, planned)}%` }} />
      <span
        class={planned < today ? "lost" : "gained"}
        style={{ width: `${100 * Math.abs(planned - today)}%` }}
      />
    </span>
  );
}
