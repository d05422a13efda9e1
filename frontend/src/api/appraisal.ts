/** A plan's new trips and its benefits against its costs, and what the study assumes for them. */
import { client, inStudy, sendFiles, unwrap, type Schemas } from "./client";

export type Appraisal = Awaited<ReturnType<typeof getAppraisal>>;
export type Parameter = Appraisal["parameters"][number];
export type AssumptionChanges = Schemas["AssumptionsIn"];

const ASSUMPTIONS = "/api/v1/studies/{study_id}/assumptions";

export const getAppraisal = (study: string, scenario_id: string) =>
  unwrap(
    client.GET(
      "/api/v1/studies/{study_id}/scenarios/{scenario_id}/appraisal",
      inStudy(study, { scenario_id }),
    ),
  );

export const getAssumptions = (study: string) => unwrap(client.GET(ASSUMPTIONS, inStudy(study)));

export const changeAssumptions = (study: string, body: AssumptionChanges) =>
  unwrap(client.PATCH(ASSUMPTIONS, { ...inStudy(study), body }));

export const loadCounters = (study: string, file: File) =>
  unwrap(
    client.POST(`${ASSUMPTIONS}/counters`, { ...inStudy(study), ...sendFiles("file", [file]) }),
  );
