/** Cycle trips on each street, and the users of one project. */
import { client, inStudy, unwrap, type Plan } from "./client";

const FLOWS = "/api/v1/studies/{study_id}/flows";

export const routeFlows = (study: string, plan: Plan) =>
  unwrap(client.POST(FLOWS, { ...inStudy(study), body: plan }));

export const findUsers = (study: string, body: Plan & { project: string }) =>
  unwrap(client.POST(`${FLOWS}/project`, { ...inStudy(study), body }));
