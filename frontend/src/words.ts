/** Numbers and settings, said as a planner would say them. */
import type { Headline, Settings, Study } from "./api/client";

// The page is in English, so its numbers are too: "1.234" must not mean two things.
const LOCALE = "en";

/** Whole when large, three significant digits when small. */
export function formatNumber(value: number): string {
  return value.toLocaleString(
    LOCALE,
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

/** A cost beside a label that `labelUnit` wrote: money has its sign, and lane-km are bare. */
export function formatCost(cost: number, study?: Study): string {
  if (study && isMoney(study.cost_unit)) return writeCost(cost, study.cost_unit);
  if (cost > 0 && cost < 0.01) return "<0.01";
  return cost.toLocaleString(LOCALE, { maximumFractionDigits: cost < 100 ? 2 : 0 });
}

/** For a column, where decimal points should line up. */
export const formatCostFigure = (cost: number, study?: Study) =>
  cost >= 0.01 && cost < 100 && !(study && isMoney(study.cost_unit))
    ? cost.toLocaleString(LOCALE, { minimumFractionDigits: 2, maximumFractionDigits: 2 })
    : formatCost(cost, study);

/** The heading of some costs: "Cost, lane-km", or just "Cost" where each has a currency sign. */
export const labelUnit = (heading: string, { cost_unit }: Study) =>
  isMoney(cost_unit) ? heading : [heading, cost_unit].filter(Boolean).join(", ");

// The engine's words.py has the same table. Other currencies are written by their codes.
const CURRENCY_SIGNS: Record<string, string> = {
  ...{ GBP: "£", USD: "$", dollars: "$", EUR: "€", INR: "₹", JPY: "¥" },
  ...{ CAD: "CA$", AUD: "A$", NZD: "NZ$", BRL: "R$", MXN: "MX$" },
};

/** Whether a study's unit of cost is a currency, such as GBP, rather than lane-km. */
export const isMoney = (unit: string) => /^([A-Z]{3}|dollars|currency units|[£$€₹¥])$/.test(unit);

const MULTIPLES = [
  [1e9, "bn"],
  [1e6, "m"],
  [1e3, "k"],
] as const;

/** "£1.25m", "$850k", "CHF 40k" or "12.5 lane-km". */
export function writeCost(amount: number, unit: string): string {
  if (!isMoney(unit)) return `${formatCost(amount)} ${unit}`;
  const rounded = Number(Math.abs(amount).toPrecision(3));
  const [scale, letters] = MULTIPLES.find(([scale]) => rounded >= scale) ?? [1, ""];
  const [minus, figure] = [amount < 0 ? "−" : "", formatNumber(rounded / scale) + letters];
  if (unit === "currency units") return `${minus}${figure} ${unit}`;
  return minus + (CURRENCY_SIGNS[unit] ?? (unit.length > 1 ? `${unit}\u00a0` : unit)) + figure;
}

export const describeCost = (cost: number, study: Study) => writeCost(cost, study.cost_unit);

export const count = (number: number, one: string, many = `${one}s`) =>
  `${number.toLocaleString(LOCALE)} ${number === 1 ? one : many}`;

export const formatDate = (iso: string) =>
  new Date(iso).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short" });

/** A date with no time is the same day everywhere. One that cannot be read is shown as it is. */
export function formatDay(iso: string): string {
  const day = new Date(iso.length === 10 ? `${iso}T12:00` : iso);
  return isNaN(day.getTime()) ? iso : day.toLocaleDateString(LOCALE, { dateStyle: "medium" });
}

export const capitalize = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const describeColumn = (column: string) => capitalize(column.replaceAll("_", " "));

/** "12K", for axes and legends. */
export const formatShort = (value: number) =>
  value.toLocaleString(LOCALE, { notation: "compact", maximumSignificantDigits: 3 });

export const formatLength = (metres: number) =>
  metres < 1000 ? `${Math.round(metres)} m` : `${formatNumber(metres / 1000)} km`;

const addSign = (value: number, size: string) => (value < 0 ? "−" : "+") + size;

export const formatSigned = (value: number) => addSign(value, formatNumber(Math.abs(value)));

/** A change. One too small for a decimal place is still told apart from none. */
export function formatPercent(percent: number | null): string | undefined {
  if (percent === null) return;
  const size = Math.abs(percent) < 1e-6 ? 0 : Math.abs(percent);
  const digits =
    size < 0.1
      ? { maximumSignificantDigits: 1 }
      : { minimumFractionDigits: size < 10 ? 1 : 0, maximumFractionDigits: size < 100 ? 1 : 0 };
  return size ? addSign(percent, `${size.toLocaleString(LOCALE, digits)}%`) : "0%";
}

/** A part of a whole, given from 0 to 1. */
export const formatShare = (share: number) =>
  share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;

export const describeYear = (year: number) => (year < 1000 ? `Year ${year}` : String(year));

type Unit = Pick<Headline, "subject" | "what">;

/** One of the headline's figures. Those of a study with its own trips are shares of them. */
export const formatReach = (value: number, unit: Unit) =>
  formatNumber(value) + (unit.subject === "trips" && !isComfort(unit) ? "%" : "");

/** Whether the figures are shares of the residents who reach at least one place. */
export const isFirstOnly = ({ subject }: Unit) => subject === "residents" || subject === "zones";

/** The utility measure has no unit that people know, so it is said as a share of its ceiling. */
export const isComfort = ({ what }: Unit) => what === "comfort points";

/** Today's and the plan's figures, as the sentence says them. */
export const sayReach = (headline: Headline) =>
  headline.rounded ?? {
    today: formatReach(headline.today, headline),
    planned: formatReach(headline.planned, headline),
  };

/** A word or two to follow `sayReach`. */
export function nameReach(headline: Headline): string {
  if (isComfort(headline) && headline.rounded) return "comfort";
  if (headline.subject === "trips") return "of trips";
  return headline.what.replaceAll("_", " ").replace(/^% /, "");
}

/** "6,500 → 12,000", or the one figure if they are alike. */
export function formatBeforeAfter(headline: Headline): string {
  const { today, planned } = sayReach(headline);
  return today === planned ? today : `${today} → ${planned}`;
}

/** "+12%", or the change itself where nothing is in reach today. */
export function formatGain(headline: Headline): string {
  const change = headline.planned - headline.today;
  return (
    formatPercent(headline.percent) ?? addSign(change, formatReach(Math.abs(change), headline))
  );
}

/** "a school", where only the first place counts. */
export const nameFirstPlace = ({ what }: Unit) => what.replace(/^.*? with (.*) in reach$/, "$1");

export const describeZoneUnit = (unit: Unit) =>
  `${isFirstOnly(unit) ? "share of the kinds of place" : unit.what.replaceAll("_", " ")} in reach`;

/** As the engine's headline says it. */
function describeStreets({ rider }: Settings): string {
  if (!rider || rider.name === "adult") return "on low-stress streets";
  if (rider.name === "e-bike") return "by e-bike on low-stress streets";
  const names: Record<string, string> = { child: "a child", "own rider": "your own rider" };
  return `on streets calm enough for ${names[rider.name] ?? `“${rider.name}”`}`;
}

/** What the headline's figures count, to follow a number. */
export function describeReach({ subject, what }: Unit, settings: Settings): string {
  if (settings.measure === "utility")
    return "as comfortable as routes would be if every street were calm";
  const limit = `within ${count(settings.minutes, "minute")} ${describeStreets(settings)}`;
  const counted = what.replace(/^% /, "");
  let reach = subject === "trips" ? "of trips can be made" : `${counted} ${subject} can reach`;
  if (isFirstOnly({ subject, what }))
    reach = `of ${subject} can reach ${nameFirstPlace({ subject, what })}`;
  return `${reach} ${limit}${settings.measure === "cutoff" ? "" : ", nearer ones counting more"}`;
}

export const describeFrom = (words: Record<string, string>) => (name: string) =>
  words[name] ?? name;

export const describeMeasure = describeFrom({
  cutoff: "All count alike, up to the limit",
  exponential: "Nearer counts more (exponential)",
  linear: "Nearer counts more (linear)",
  rectangular: "Nearer counts more (rectangular)",
  utility: "By riders’ choice of route (utility)",
});

export const describeOriginWeight = describeFrom({
  population: "Every resident counts alike",
  equal: "Every zone counts alike",
});

export const describeCalmLimit = describeFrom({
  1: "Stress 1 only (children)",
  2: "Stress 1 and 2 (most adults)",
  3: "Stress 1 to 3 (confident riders)",
});

export const describeDetour = (times: number) =>
  times ? `${formatNumber(100 * (times - 1))}% longer than the quickest route` : "No limit";

/** With one budget, a plan's signals are crossings of any kind. */
export const countSignals = (amount: number, { one_budget }: { one_budget: boolean }) =>
  count(amount, one_budget ? "stand-alone crossing" : "new signal");
