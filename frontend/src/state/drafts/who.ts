/** The ready answers to "Who is it for?". Each sets a rider, destinations, a time and a detour. */
import type { Schemas, Settings, Study } from "../../api/client";
import { config } from "../store";

export type Rider = Schemas["RiderOut"];

export interface ReadyAnswer {
  key: "usual" | "school" | "errands";
  label: string;
  settings: Settings;
  /** What the study has none of, if it cannot serve this answer. */
  lacks?: string;
}

const SHORT_RIDE = { measure: "cutoff", minutes: 15, detour: 1.25, at_least_one: true };
const ZONES_TO_A_PLACE = 150;
const ERRANDS = { groceries: 2, health: 1, parks: 1 };

export const listRiders = (): Rider[] => config.data.value?.riders ?? [];
export const findRider = (name: string) => listRiders().find((rider) => rider.name === name);

/** The zones' columns and the kinds of destination. */
export const listCountable = ({ opportunities, destinations }: Study) => [
  ...new Set([...opportunities, ...Object.keys(destinations)]),
];

/** "jobs=2,schools=1" as names and weights. */
export const readMix = (text: string): [name: string, weight: string][] =>
  text.split(",").map((part) => {
    const [name = "", weight = "1"] = part.split("=");
    return [name.trim(), weight];
  });

export const writeMix = (parts: [name: string, weight: string | number][]) =>
  parts.map(([name, weight]) => `${name}=${weight}`).join(",");

function nameUsual({ settings, counts }: Study): string {
  if (settings.at_least_one) return "As the study is set";
  if (counts.trips !== null) return "The study’s own trips";
  const names: Record<string, string> = { jobs: "Getting to work", population: "Getting around" };
  return names[settings.opportunity] ?? "As the study is set";
}

export function listAnswers(study: Study): ReadyAnswer[] {
  const countable = listCountable(study);
  const errands = Object.entries(ERRANDS).filter(([kind]) => countable.includes(kind));
  const ride = (name: string, opportunity: string): Settings => {
    const rider = findRider(name);
    return { ...study.settings, ...SHORT_RIDE, rider, max_lts: rider?.max_lts ?? 2, opportunity };
  };
  return [
    { key: "usual", label: nameUsual(study), settings: study.settings },
    {
      key: "school",
      label: "Children to school",
      settings: ride("child", "schools"),
      lacks: countable.includes("schools") ? undefined : "schools",
    },
    {
      key: "errands",
      label: "Everyday errands",
      settings: ride("adult", errands.length > 1 ? writeMix(errands) : (errands[0]?.[0] ?? "")),
      lacks: errands.length ? undefined : "groceries, health care or parks",
    },
  ];
}

/** A map that was cut down to its streets may have kept a school or two by chance. */
export const listScarce = ({ destinations, counts }: Study, { opportunity }: Settings) =>
  readMix(opportunity).flatMap(([kind]) => {
    const count = destinations[kind];
    return count && count * ZONES_TO_A_PLACE < counts.zones ? [`${kind}: ${count}`] : [];
  });

function identify({ rider, max_lts, opportunity, minutes, detour, at_least_one }: Settings) {
  const { name, kmh, uphill } = rider ?? findRider("adult") ?? {};
  const trip = [opportunity, minutes, detour ?? 0, at_least_one ?? false];
  return JSON.stringify([name, kmh, uphill, max_lts, ...trip]);
}

/** The ready answer that these settings are, unless they have been changed. */
export const findAnswer = (study: Study, settings: Settings) =>
  listAnswers(study).find((answer) => identify(answer.settings) === identify(settings));

export function describeRider(name = "adult"): string {
  const names: Record<string, string> = { child: "Child", adult: "Adult", "e-bike": "E-bike" };
  return names[name] ?? (name === "own rider" ? "Your own rider" : name);
}

/** A few words for a plan's name, or none for the study's usual question. */
export function nameAudience(study: Study, settings: Settings): string | undefined {
  const answer = findAnswer(study, settings);
  if (answer) return answer.key === "usual" ? undefined : answer.label.toLowerCase();
  return settings.rider?.name === "adult" ? undefined : settings.rider?.name;
}

/** Streets of stress 2 are projects only for riders who find them stressful. */
export const isForChildrenOnly = (project: string) => project.startsWith("lts2-");
