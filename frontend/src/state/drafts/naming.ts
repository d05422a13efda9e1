/** Default names for new scenarios, which lists and comparisons must be able to tell apart. */
import type { Settings, Study } from "../../api/client";
import { describeCost } from "../../words";
import { scenarios } from "../store";
import { nameAudience } from "./who";

// The server takes 200 characters, which leaves room for an ending and a number.
const LONGEST_STEM = 180;

/** "Spring works (copy)" or, if that is taken, "Spring works (copy) (2)". */
export function nameApart(stem: string, ending = ""): string {
  const name = Array.from(stem).slice(0, LONGEST_STEM).join("") + ending;
  const taken = new Set(scenarios.data.value?.map((scenario) => scenario.name));
  let number = 1;
  const write = () => (number > 1 ? `${name} (${number})` : name);
  while (taken.has(write())) number++;
  return write();
}

export function nameBestPlan(
  budget: number,
  study: Study,
  settings?: Settings,
  isCautious = false,
): string {
  const kind = isCautious ? "Cautious" : "Best";
  const who = settings && nameAudience(study, settings);
  return nameApart(`${kind} plan for ${describeCost(budget, study)}${who ? `, ${who}` : ""}`);
}
