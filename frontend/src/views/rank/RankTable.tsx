import { useComputed } from "@preact/signals";
import { ArrowDown, ArrowUp } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Ranked } from "../../api/rankings";
import { lookAt } from "../../map/camera";
import {
  chosenProposal,
  hoveredProposal,
  listed,
  type Listed,
} from "../../state/analysis/rankings";
import { readDetail, select, setDetails } from "../../state/route";
import { usePointing } from "../../ui/hooks/usePointing";
import { formatCostFigure, formatNumber, isMoney, writeCost } from "../../words";

const FIRST_ROWS = 200;

interface Column {
  key: keyof Listed & ("order" | "name" | `${string}cost` | `${string}gain${string}`);
  label: string;
  /** The first click on its heading puts the greatest first. */
  falling?: boolean;
}

const COLUMNS: Column[] = [
  { key: "order", label: "No." },
  { key: "name", label: "Proposal" },
  { key: "cost", label: "Cost" },
  { key: "gain", label: "Gain alone", falling: true },
  { key: "gain_with_others", label: "With the others", falling: true },
  { key: "total_cost", label: "Cost so far" },
  { key: "total_gain", label: "Gain so far" },
];

export function writeGain(gain: number, { reach_per_gain }: Ranked): string {
  const reach = gain * reach_per_gain;
  return reach > 0 && reach < 0.01 ? "<0.01" : formatNumber(reach);
}

export function showProposal({ id, lines }: Listed): void {
  select({ proposal: id });
  lookAt([lines], { around: true });
}

function sortRows(key: Column["key"], isFalling: boolean): Listed[] {
  return listed.value.toSorted((first, second) => {
    const [a, b] = [first[key], second[key]];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const rise =
      typeof a === "string" ? a.localeCompare(String(b), "en", { numeric: true }) : a - +b;
    return isFalling ? -rise : rise;
  });
}

export function RankTable({ result }: { result: Ranked }) {
  const [showsAll, setShowsAll] = useState(false);
  const asked = readDetail("sort") ?? "order";
  const isFalling = asked.startsWith("-");
  const by = COLUMNS.find(({ key }) => key === asked.replace("-", ""))?.key ?? "order";
  const sort = ({ key, falling }: Column) =>
    setDetails({ sort: (key === by ? !isFalling : falling) ? `-${key}` : key });
  const rows = sortRows(by, isFalling);
  const chosen = chosenProposal.value;
  const shown = rows.filter((row, place) => showsAll || place < FIRST_ROWS || row === chosen);
  const Arrow = isFalling ? ArrowDown : ArrowUp;
  const { reach_unit, cost_unit } = result;
  return (
    <section class="stack tight">
      <h3>A good order of building</h3>
      <p class="hint">
        Gains are in {reach_unit}
        {!isMoney(cost_unit) && `, and costs in ${cost_unit}`}. What several proposals share is paid
        for once.
      </p>
      <table class="table ranks" aria-label="Proposals">
        <thead>
          <tr>
            {COLUMNS.map((column) => (
              <th
                key={column.key}
                class={column.key === "name" ? undefined : "figure"}
                aria-sort={column.key === by ? (isFalling ? "descending" : "ascending") : "none"}
              >
                <button onClick={() => sort(column)}>
                  {column.label}
                  {column.key === by && <Arrow size={12} />}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {shown.map((row) => (
            <Row key={row.id} proposal={row} result={result} isChosen={row === chosen} />
          ))}
        </tbody>
      </table>
      {shown.length < rows.length && (
        <button class="button" onClick={() => setShowsAll(true)}>
          Show all {formatNumber(rows.length)}
        </button>
      )}
    </section>
  );
}

interface RowProps {
  proposal: Listed;
  result: Ranked;
  isChosen: boolean;
}

function Row({ proposal, result, isChosen }: RowProps) {
  const row = useRef<HTMLTableRowElement>(null);
  const isHovered = useComputed(() => hoveredProposal.value?.id === proposal.id).value;
  const pointing = usePointing(proposal.lines);
  useEffect(() => {
    if (isChosen) row.current?.scrollIntoView({ block: "nearest" });
  }, [isChosen]);
  const unit = result.cost_unit;
  const write = (key: Column["key"]) => {
    const amount = proposal[key];
    if (typeof amount !== "number") return "–";
    if (key.includes("gain")) return writeGain(amount, result);
    return isMoney(unit) && unit !== "currency units"
      ? writeCost(amount, unit)
      : formatCostFigure(amount);
  };
  return (
    <>
      <tr ref={row} data-hovered={isHovered} data-chosen={isChosen}>
        <td class="figure">{proposal.order ?? "–"}</td>
        <th scope="row">
          <button aria-pressed={isChosen} onClick={() => showProposal(proposal)} {...pointing}>
            {proposal.name}
          </button>
        </th>
        {COLUMNS.slice(2).map(({ key }) => (
          <td key={key} class="figure">
            {write(key)}
          </td>
        ))}
      </tr>
      {isChosen && (
        <tr data-chosen>
          <td />
          <td colSpan={COLUMNS.length - 1}>
            {proposal.note} {proposal.cost_source === "file" && "Its cost is the file’s."}
          </td>
        </tr>
      )}
    </>
  );
}
