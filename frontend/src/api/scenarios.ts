/** Scenarios, the analyses that run as jobs, and what can be downloaded. */
import { client, inStudy, unwrap } from "./client";
import type { Asking, Plan, Scenario, ScenarioRequest, Schemas, Study } from "./client";

export type Curve = Awaited<ReturnType<typeof getCurve>>;
export type Comparison = Awaited<ReturnType<typeof compare>>;

const SCENARIOS = "/api/v1/studies/{study_id}/scenarios";
const SCENARIO = `${SCENARIOS}/{scenario_id}` as const;
const CURVES = "/api/v1/studies/{study_id}/curves";

export const createScenario = ({ id, ids_version }: Study, body: ScenarioRequest) =>
  unwrap(client.POST(SCENARIOS, { ...inStudy(id), body: { ...body, ids_version } }));

export const getScenario = (study: string, scenario_id: string) =>
  unwrap(client.GET(SCENARIO, inStudy(study, { scenario_id })));

export const changeScenario = (
  study: string,
  { id, revision }: Pick<Scenario, "id" | "revision">,
  change: { name?: string; notes?: string; plan?: Plan },
) =>
  unwrap(
    client.PATCH(SCENARIO, {
      ...inStudy(study, { scenario_id: id }),
      body: { ...change, revision },
    }),
  );

export const deleteScenario = (study_id: string, scenario_id: string, forever = false) =>
  unwrap(
    client.DELETE(SCENARIO, { params: { path: { study_id, scenario_id }, query: { forever } } }),
  );

export const restoreScenario = (study: string, scenario_id: string) =>
  unwrap(client.POST(`${SCENARIO}/restore`, inStudy(study, { scenario_id })));

export const rescoreScenario = (study: string, scenario_id: string, trust_ids: boolean) =>
  unwrap(
    client.POST(`${SCENARIO}/rescore`, { ...inStudy(study, { scenario_id }), body: { trust_ids } }),
  );

export const copyScenario = (study: string, scenario_id: string, name: string) =>
  unwrap(client.POST(`${SCENARIO}/copy`, { ...inStudy(study, { scenario_id }), body: { name } }));

export const improveScenario = (study: string, scenario_id: string, body: Schemas["ImproveIn"]) =>
  unwrap(client.POST(`${SCENARIO}/improve`, { ...inStudy(study, { scenario_id }), body }));

export const startPhases = (study: string, scenario_id: string, body: Schemas["PhasesIn"]) =>
  unwrap(client.POST(`${SCENARIO}/phases`, { ...inStudy(study, { scenario_id }), body }));

export const startNoRegret = (study: string, scenario_id: string, body: Schemas["NoRegretIn"]) =>
  unwrap(client.POST(`${SCENARIO}/no-regret`, { ...inStudy(study, { scenario_id }), body }));

export const compare = (study: string, body: Schemas["CompareIn"]) =>
  unwrap(client.POST("/api/v1/studies/{study_id}/compare", { ...inStudy(study), body }));

export const listCurves = (study: string) => unwrap(client.GET(CURVES, inStudy(study)));

export const startCurve = (study: string, body: Asking<"CurveIn">) =>
  unwrap(client.POST(CURVES, { ...inStudy(study), body }));

export const getCurve = (study: string, curve_id: string) =>
  unwrap(client.GET(`${CURVES}/{curve_id}`, inStudy(study, { curve_id })));

export const deleteCurve = (study: string, curve_id: string) =>
  unwrap(client.DELETE(`${CURVES}/{curve_id}`, inStudy(study, { curve_id })));

export const bundleUrl = (study: Study) => `api/v1/studies/${study.id}/bundle`;

export const exportUrl = (study: Study, { id }: Scenario, format: string) =>
  `api/v1/studies/${study.id}/scenarios/${id}/export?format=${format}`;
