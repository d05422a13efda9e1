/** A plan's range and bound, what to check first, and the odds between plans. */
import { client, inStudy, sendFiles, unwrap, type Scenario, type Schemas } from "./client";

export type Sureness = Awaited<ReturnType<typeof getSensitivity>>;
export type Sensitivity = NonNullable<Sureness["result"]>;
export type Range = Schemas["RangeOut"];
export type Check = Sensitivity["checks"][number];

const SCENARIO = "/api/v1/studies/{study_id}/scenarios/{scenario_id}";
const ODDS = "/api/v1/studies/{study_id}/odds";

export const getSensitivity = (study: string, scenario_id: string) =>
  unwrap(client.GET(`${SCENARIO}/sensitivity`, inStudy(study, { scenario_id })));

export const startSensitivity = (study: string, scenario_id: string) =>
  unwrap(client.POST(`${SCENARIO}/sensitivity`, inStudy(study, { scenario_id })));

export const getBound = (study: string, scenario_id: string) =>
  unwrap(client.GET(`${SCENARIO}/bound`, inStudy(study, { scenario_id })));

export const startBound = (study: string, scenario_id: string, seconds?: number) =>
  unwrap(
    client.POST(`${SCENARIO}/bound`, { ...inStudy(study, { scenario_id }), body: { seconds } }),
  );

export const answerCheck = (study: string, scenario_id: string, body: Schemas["AnswerIn"]) =>
  unwrap(client.POST(`${SCENARIO}/checks`, { ...inStudy(study, { scenario_id }), body }));

export const sheetUrl = (study: string, { id }: Scenario, format: string) =>
  `api/v1/studies/${study}/scenarios/${id}/checks/sheet?format=${format}`;

export const loadSheet = (study: string, scenario_id: string, file: File, author: string) =>
  unwrap(
    client.POST(`${SCENARIO}/checks/sheet`, {
      ...inStudy(study, { scenario_id }),
      ...sendFiles("file", [file], { author }),
    }),
  );

export const getOdds = (study_id: string, scenarios: string[]) =>
  unwrap(client.GET(ODDS, { params: { path: { study_id }, query: { scenarios } } }));

export const startOdds = (study: string, scenarios: string[]) =>
  unwrap(client.POST(ODDS, { ...inStudy(study), body: { scenarios } }));
