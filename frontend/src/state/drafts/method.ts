/** The method and its settings, as the plan form holds them. */
import type { Schemas } from "../../api/client";
import { describeFrom } from "../../words";

/** Numbers are held as typed. An empty text leaves the choice to Lanewise. */
export interface MethodChoice {
  method: string;
  sample: string;
  sampleUnit: "trips" | "percent";
  sampler: string;
  features: string;
  repeats: string;
  neighbours: string;
  lossLimit: string;
  solving: keyof typeof SOLVING;
  solver: string;
}

export const SAMPLERS = {
  "balanced-median": "Typical trips (balanced median)",
  uniform: "At random (uniform)",
  center: "Most varied trips (center)",
  wasserstein: "Cluster centres (Wasserstein)",
  dupacova: "One by one (Dupačová)",
};

export const FEATURES = {
  learned: "The plans that help them (learned)",
  geometric: "Their ends and length (geometric)",
  graph: "Their centrality (graph)",
};

export const SOLVING = {
  auto: "Exactly, if that is quick",
  exact: "Exactly",
  search: "By search",
};

export const SOLVERS = { auto: "Automatic", scip: "SCIP", highs: "HiGHS", gurobi: "Gurobi" };

export const AUTOMATIC: MethodChoice = {
  method: "auto",
  sample: "",
  sampleUnit: "trips",
  sampler: "balanced-median",
  features: "learned",
  repeats: "",
  neighbours: "",
  lossLimit: "",
  solving: "auto",
  solver: "auto",
};

export const isSampled = (method: string) => ["knn", "regression", "reduced"].includes(method);

export const canBeCautious = ({ method }: MethodChoice) => ["auto", "search"].includes(method);

export const usesSolver = ({ method, solving }: MethodChoice) =>
  method === "exact" || (isSampled(method) && solving !== "search");

export function readChoice(asked: Schemas["OptimizeOut"]): MethodChoice {
  const { sample, prove } = asked;
  const isShare = !!sample && sample <= 1;
  return {
    method: asked.method,
    sample: String(isShare ? Number((100 * sample).toPrecision(12)) : (sample ?? "")),
    sampleUnit: isShare ? "percent" : "trips",
    sampler: asked.sampler ?? AUTOMATIC.sampler,
    features: asked.features ?? AUTOMATIC.features,
    repeats: String(asked.repeats ?? ""),
    neighbours: String(asked.neighbours ?? ""),
    lossLimit: String(asked.loss_limit ?? ""),
    solving: typeof prove === "boolean" ? (prove ? "exact" : "search") : "auto",
    solver: asked.solver ?? AUTOMATIC.solver,
  };
}

/** Only what the method uses is sent, since the server refuses the rest. */
export function writeChoice(choice: MethodChoice): Partial<Schemas["OptimizeIn"]> {
  const { method, sampler, features, solving } = choice;
  const solver = usesSolver(choice) && choice.solver !== "auto" ? choice.solver : null;
  if (!isSampled(method)) return { method, solver };
  const size = readNumber(choice.sample);
  return {
    method,
    solver,
    sample: size && choice.sampleUnit === "percent" ? size / 100 : size,
    sampler,
    features,
    repeats: readNumber(choice.repeats),
    neighbours: method === "knn" ? readNumber(choice.neighbours) : null,
    loss_limit: method === "regression" ? readNumber(choice.lossLimit) : null,
    prove: solving === "auto" ? null : solving === "exact",
  };
}

const readNumber = (typed: string) => (typed ? Number(typed) : null);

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
