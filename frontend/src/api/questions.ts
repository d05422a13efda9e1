/** Questions about any plan, saved or not, and the areas that fairness is measured over. */
import {
  client,
  inStudy,
  sendFiles,
  unwrap,
  type Asking,
  type Plan,
  type Rated,
  type Study,
} from "./client";

export type Corridor = Awaited<ReturnType<typeof traceCorridor>>;
export type PlannedCorridor = Awaited<ReturnType<typeof listCorridors>>["corridors"][number];
export type Match = Awaited<ReturnType<typeof matchLines>>;
export type Blocker = Awaited<ReturnType<typeof findBlockers>>["fixes"][number];
export type Street = Awaited<ReturnType<typeof findStreet>>;
export type Fairness = Awaited<ReturnType<typeof measureFairness>>;

const STUDY = "/api/v1/studies/{study_id}";

export const scorePlan = (study: string, body: Asking<"ScoreIn">) =>
  unwrap(client.POST(`${STUDY}/score`, { ...inStudy(study), body }));

export const findStreet = (study_id: string, query: { lon: number; lat: number }) =>
  unwrap(client.GET(`${STUDY}/street`, { params: { path: { study_id }, query } }));

export const traceCorridor = (study: string, body: Asking<"CorridorIn">) =>
  unwrap(client.POST(`${STUDY}/corridor`, { ...inStudy(study), body }));

export const matchLines = (study_id: string, file: File, crs: string, query: Rated) =>
  unwrap(
    client.POST(`${STUDY}/match`, {
      params: { path: { study_id }, query },
      ...sendFiles("file", [file], { crs }),
    }),
  );

export const explainPlan = (study: string, body: Plan) =>
  unwrap(client.POST(`${STUDY}/explain/plan`, { ...inStudy(study), body }));

export const listCorridors = (study: string, body: Plan) =>
  unwrap(client.POST(`${STUDY}/explain/corridors`, { ...inStudy(study), body }));

export const findBlockers = (study: string, body: Plan) =>
  unwrap(client.POST(`${STUDY}/blockers`, { ...inStudy(study), body }));

export const explainProject = (study: string, body: Plan & { project: string }) =>
  unwrap(client.POST(`${STUDY}/explain/project`, { ...inStudy(study), body }));

export const explainZone = (study: string, body: Plan & { zone: string }) =>
  unwrap(client.POST(`${STUDY}/explain/zone`, { ...inStudy(study), body }));

export const explainHome = (study: string, body: Plan & { lon: number; lat: number }) =>
  unwrap(client.POST(`${STUDY}/explain/home`, { ...inStudy(study), body }));

export const findStreets = (study_id: string, q: string) =>
  unwrap(client.GET(`${STUDY}/street-names`, { params: { path: { study_id }, query: { q } } }));

export const explainRoute = (study: string, body: Plan & { origin: string; destination: string }) =>
  unwrap(client.POST(`${STUDY}/explain/route`, { ...inStudy(study), body }));

export const listZones = (study: string) => unwrap(client.GET(`${STUDY}/zones`, inStudy(study)));

type IslandsOf = Rated & { scenario?: string };

export const listIslands = (study_id: string, { scenario, max_lts }: IslandsOf) =>
  unwrap(
    client.GET(`${STUDY}/islands`, {
      params: { path: { study_id }, query: { scenario, max_lts } },
    }),
  );

export function islandsUrl(study: Study, { scenario, max_lts }: IslandsOf, tile: number[]) {
  const query = scenario ? `?scenario=${scenario}` : max_lts ? `?max_lts=${max_lts}` : "";
  return `api/v1/studies/${study.id}/islands/${tile.join("/")}.mvt${query}`;
}

export const listGroups = (study: string) => unwrap(client.GET(`${STUDY}/groups`, inStudy(study)));

export const listAreaSets = (study: string) => unwrap(client.GET(`${STUDY}/areas`, inStudy(study)));

export const uploadAreas = (study: string, file: File, crs: string) =>
  unwrap(
    client.POST(`${STUDY}/areas`, { ...inStudy(study), ...sendFiles("file", [file], { crs }) }),
  );

export const getAreas = (study: string, area_set_id: string) =>
  unwrap(client.GET(`${STUDY}/areas/{area_set_id}`, inStudy(study, { area_set_id })));

export const deleteAreas = (study: string, area_set_id: string) =>
  unwrap(client.DELETE(`${STUDY}/areas/{area_set_id}`, inStudy(study, { area_set_id })));

export const measureFairness = (study: string, body: Asking<"FairnessIn">) =>
  unwrap(client.POST(`${STUDY}/fairness`, { ...inStudy(study), body }));

export const listDestinations = (study_id: string, kind: string[]) =>
  unwrap(
    client.GET("/api/v1/studies/{study_id}/destinations", {
      params: { path: { study_id }, query: { kind } },
    }),
  );
