/** The method and its settings, as the plan form holds them. */
import type { Schemas } from "../../api/client";
import { describeFrom } from "../../words";

/** Numbers are held as typed. */
export interface MethodChoice {
  method: string;
}

export const AUTOMATIC: MethodChoice = { method: "auto" };

export const readChoice = ({ method }: Schemas["OptimizeOut"]): MethodChoice => ({ method });

export const writeChoice = ({ method }: MethodChoice): Partial<Schemas["OptimizeIn"]> => ({
  method,
});

export const describeMethod = describeFrom({
  auto: "Automatic",
  search: "Search, swapping several projects at once",
  greedy: "Greedy, best gain per cost first",
  "greedy-gain": "Greedy, best gain first",
  knn: "Sampled trips, nearest neighbours (kNN)",
  regression: "Sampled trips, regression",
  reduced: "Sampled trips alone",
  exact: "Exact, for small studies",
});
