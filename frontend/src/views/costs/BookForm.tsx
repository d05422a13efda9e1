import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import type { Book, BookChanges, Price } from "../../api/costs";
import { canEdit } from "../../state/access";
import { reprice } from "../../state/study/costs";
import { NumberField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { count } from "../../words";

const KMH_PER_MPH = 1.609344;
const ALWAYS_OFFERED = ["path", "signal"];

interface Typed {
  price?: string;
  one_side?: string;
  offered?: boolean;
}

interface Props {
  study: Study;
  book: Book;
  speedUnit: string;
}

/** The book's prices, each its own field. Only what was typed is sent. */
export function BookForm({ study, book, speedUnit }: Props) {
  const [typed, setTyped] = useState<Record<string, Typed>>({});
  const [percent, setPercent] = useState<string>();
  const isChanged = percent !== undefined || Object.keys(typed).length > 0;
  const reset = () => {
    setTyped({});
    setPercent(undefined);
  };
  const saving = useAction(async () => {
    const contingency = percent === undefined ? undefined : Number(percent) / 100;
    await reprice(study, { treatments: readTyped(typed), contingency });
    reset();
  });
  const submit = (event: Event) => {
    event.preventDefault();
    if (isChanged) saving.run();
  };
  const rows = (per: Price["per"]) =>
    book.treatments
      .filter((price) => price.per === per)
      .map((price) => (
        <Row
          key={price.treatment}
          price={price}
          speedUnit={speedUnit}
          typed={typed[price.treatment] ?? {}}
          onChange={(change) =>
            setTyped({ ...typed, [price.treatment]: { ...typed[price.treatment], ...change } })
          }
        />
      ));
  const contingency = String(Number((100 * book.contingency).toFixed(6)));
  return (
    <form class="stack" onSubmit={submit}>
      <table class="table cost-book">
        <caption class="hint">
          In {book.currency}, at {book.price_year} prices. Untick a treatment to rule it out
          everywhere.
        </caption>
        <thead>
          <tr>
            <th>Streets, for a metre</th>
            <th class="figure">Both ways</th>
            <th class="figure">One way</th>
          </tr>
        </thead>
        <tbody>{rows("metre")}</tbody>
        <tbody>
          <tr class="cost-heading">
            <th colSpan={3} scope="rowgroup">
              Crossings, for each
            </th>
          </tr>
          {rows("crossing")}
        </tbody>
      </table>
      {canEdit.value ? (
        <div class="cost-fields">
          <NumberField
            label="Contingency"
            unit="%"
            max={99}
            value={percent ?? contingency}
            onChange={setPercent}
          />
          <p class="hint">Added to every price here, but not to the city’s own costs.</p>
        </div>
      ) : (
        <p class="hint">A contingency of {contingency}% is added to every price.</p>
      )}
      {isChanged && (
        <div class="cost-actions stack tight">
          <Notice tone="error">{saving.error}</Notice>
          <div class="row">
            <button class="button primary grow" aria-busy={saving.busy}>
              {saving.busy && <span class="spinner" />} Save the prices
            </button>
            <button type="button" class="button" onClick={reset}>
              Cancel
            </button>
          </div>
        </div>
      )}
    </form>
  );
}

function readTyped(typed: Record<string, Typed>): BookChanges["treatments"] {
  const read = (text?: string) => (text ? Number(text) : undefined);
  return Object.fromEntries(
    Object.entries(typed).map(([key, { price, one_side, offered }]) => [
      key,
      { price: read(price), one_side: read(one_side), offered },
    ]),
  );
}

interface RowProps {
  price: Price;
  speedUnit: string;
  typed: Typed;
  onChange: (change: Typed) => void;
}

function Row({ price, speedUnit, typed, onChange }: RowProps) {
  const offered = typed.offered ?? price.offered;
  // Until it is typed too, the price for one way keeps its ratio, as it will once saved.
  const ratio = typed.price && price.price ? Number(typed.price) / price.price : 1;
  const oneSide = price.one_side === null ? null : Number((price.one_side * ratio).toFixed(2));
  const cell = (field: "price" | "one_side", label: string, value: number | null) => (
    <td class="figure">
      {value === null ? null : canEdit.value ? (
        <input
          type="number"
          min={0}
          step="any"
          required
          aria-label={`${price.name}, ${label}`}
          value={typed[field] ?? value}
          onInput={({ currentTarget }) => onChange({ [field]: currentTarget.value })}
        />
      ) : (
        value.toLocaleString("en")
      )}
    </td>
  );
  return (
    <>
      <tr data-offered={offered}>
        <th scope="row">
          <label class="check">
            <input
              type="checkbox"
              checked={offered}
              disabled={!canEdit.value || ALWAYS_OFFERED.includes(price.treatment)}
              onChange={() => onChange({ offered: !offered })}
            />
            {price.name}
          </label>
        </th>
        {cell("price", "price", price.price)}
        {cell("one_side", "price for one way", oneSide)}
      </tr>
      <tr class="cost-source">
        <td colSpan={3} class="hint">
          {describeLimits(price, speedUnit)} Source: {price.source || "not given"}.
        </td>
      </tr>
    </>
  );
}

function describeLimits({ most_kmh, most_vehicles, most_lanes }: Price, speedUnit: string): string {
  // Limits are posted in fives, and a book's 50 km/h is meant to take in 30 mph.
  const speed = (kmh: number) =>
    speedUnit === "mph" ? 5 * Math.floor(kmh / KMH_PER_MPH / 5) : kmh;
  const limits = [
    most_kmh && `${speed(most_kmh)} ${speedUnit}`,
    most_vehicles && `${count(most_vehicles, "vehicle")} a day`,
    most_lanes && `${count(most_lanes, "lane")} each way`,
  ].filter(Boolean);
  return limits.length ? `Up to ${limits.join(", ")}.` : "";
}
