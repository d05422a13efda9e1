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

export function formatCost(cost: number): string {
  if (cost > 0 && cost < 0.01) return "<0.01";
  return cost.toLocaleString(LOCALE, { maximumFractionDigits: cost < 100 ? 2 : 0 });
}

export const describeCost = (cost: number, study: Study) =>
  `${formatCost(cost)} ${study.cost_unit}`;

export const count = (number: number, one: string, many = `${one}s`) =>
  `${number.toLocaleString(LOCALE)} ${number === 1 ? one : many}`;

export const formatDate = (iso: string) =>
  new Date(iso).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short" });

export const capitalize = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const describeColumn = (column: string) => capitalize(column.replaceAll("_", " "));

/** One of the headline's figures. Those of a study with its own trips are shares of them. */
export const formatReach = (value: number, { subject }: Headline) =>
  formatNumber(value) + (subject === "trips" ? "%" : "");

/** "+12%", or the increase itself where nothing is in reach today. */
export function formatGain(headline: Headline): string {
  const { percent, today, planned } = headline;
  if (percent === null) return `+${formatReach(planned - today, headline)}`;
  return `+${percent.toLocaleString(LOCALE, { maximumFractionDigits: 1 })}%`;
}

/** What the headline's figures count, to follow a number. */
export function describeReach({ subject, what }: Headline, settings: Settings): string {
  if (settings.measure === "utility") return "is the score for the comfort of routes";
  const limit = `within ${count(settings.minutes, "minute")} on low-stress streets`;
  const reach = subject === "trips" ? "of trips can be made" : `${what} ${subject} can reach`;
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
