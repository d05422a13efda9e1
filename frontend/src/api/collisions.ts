/** A study's collisions, and what a plan treats of them. */
import { client, inStudy, unwrap, type Plan } from "./client";

export type Safety = Awaited<ReturnType<typeof explainCollisions>>;
export type HotSpot = Safety["worst_corridors"][number];

export const explainCollisions = (study: string, body: Plan) =>
  unwrap(client.POST("/api/v1/studies/{study_id}/explain/collisions", { ...inStudy(study), body }));
