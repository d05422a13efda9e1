/** One typed function per route that the page uses. Failures are thrown as ApiError. */
import createClient from "openapi-fetch";
import type { components, paths } from "./schema";

export type Schemas = components["schemas"];
export type Config = Schemas["ConfigOut"];
export type Study = Awaited<ReturnType<typeof getStudy>>;
export type Settings = Schemas["SettingsOut"];
export type Scenario = Schemas["ScenarioOut"];
export type Result = Schemas["ResultOut"];
export type Headline = Schemas["HeadlineOut"];
export type Job = Schemas["JobOut"];
export type ScenarioRequest = Schemas["ScenarioIn"];

/** `passing` is true of a failure that may clear up by itself, such as a restart. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly passing = false,
  ) {
    super(message);
  }
}

export function toApiError(thrown: unknown): ApiError {
  if (thrown instanceof ApiError) return thrown;
  console.error(thrown);
  return new ApiError("Something went wrong in this page. Reload it and try again.");
}

export const client = createClient<paths>({ baseUrl: "." });

export async function unwrap<T>(
  request: Promise<{ data?: T; error?: { detail?: unknown }; response: Response }>,
): Promise<T> {
  const { data, error, response } = await request.catch(() => {
    throw new ApiError("The Lanewise server is not answering. Check that it is running.", true);
  });
  if (response.ok) return data as T;
  const message =
    typeof error?.detail === "string"
      ? error.detail
      : `The server could not do this (error ${response.status}). Its log says why.`;
  throw new ApiError(message, [502, 503, 504].includes(response.status));
}

export const inStudy = <Ids>(study_id: string, ids?: Ids) => ({
  params: { path: { study_id, ...(ids as Ids) } },
});

export const getConfig = () => unwrap(client.GET("/api/v1/config"));

export const listStudies = () => unwrap(client.GET("/api/v1/studies"));

/** The options that send files as a form. */
export function sendFiles(field: string, files: File[]) {
  const form = new FormData();
  for (const file of files) form.append(field, file, file.name);
  return { body: {} as never, bodySerializer: () => form };
}

export const uploadStudy = (files: File[]) =>
  unwrap(client.POST("/api/v1/studies", sendFiles("files", files)));

export const getStudy = (study: string) =>
  unwrap(client.GET("/api/v1/studies/{study_id}", inStudy(study)));

export const deleteStudy = (study: string) =>
  unwrap(client.DELETE("/api/v1/studies/{study_id}", inStudy(study)));

export const listProjects = (study: string) =>
  unwrap(client.GET("/api/v1/studies/{study_id}/projects", inStudy(study)));

export const listCrossings = (study_id: string, node: string[]) =>
  unwrap(
    client.GET("/api/v1/studies/{study_id}/crossings", {
      params: { path: { study_id }, query: { node } },
    }),
  );

export const scoreToday = (study: string) =>
  unwrap(client.POST("/api/v1/studies/{study_id}/score", { ...inStudy(study), body: {} }));

export const listScenarios = (study: string) =>
  unwrap(client.GET("/api/v1/studies/{study_id}/scenarios", inStudy(study)));

export const createScenario = (study: string, body: ScenarioRequest) =>
  unwrap(client.POST("/api/v1/studies/{study_id}/scenarios", { ...inStudy(study), body }));

const SCENARIO = "/api/v1/studies/{study_id}/scenarios/{scenario_id}";

export const getScenario = (study: string, scenario_id: string) =>
  unwrap(client.GET(SCENARIO, inStudy(study, { scenario_id })));

export const renameScenario = (study: string, { id, revision }: Scenario, name: string) =>
  unwrap(
    client.PATCH(SCENARIO, { ...inStudy(study, { scenario_id: id }), body: { name, revision } }),
  );

export const deleteScenario = (study: string, scenario_id: string) =>
  unwrap(client.DELETE(SCENARIO, inStudy(study, { scenario_id })));

export const cancelJob = (study: string, job_id: string) =>
  unwrap(
    client.POST("/api/v1/studies/{study_id}/jobs/{job_id}/cancel", inStudy(study, { job_id })),
  );

export const downloadUrl = (study: Study) => `api/v1/studies/${study.id}/download`;

export const tileUrl = (study: Study, z: number, x: number, y: number) =>
  `api/v1/studies/${study.id}/tiles/${z}/${x}/${y}.mvt?v=${study.version}`;
