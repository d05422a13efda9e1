/** The study's cost book, and what the selected project, street or junction would get. */
import type { Study } from "../../api/client";
import * as api from "../../api/costs";
import { describeCost } from "../../words";
import { settings } from "../drafts/draft";
import { readPlace } from "../analysis/explain";
import { view } from "../route";
import { createQuery, forRider, selected, study } from "../store";
import { toast } from "../toast";

export const costs = createQuery(() => view.value === "costs" || undefined, api.getCosts);

export const projectWorks = createQuery(
  () => forRider(selected.value && { project: selected.value.id }),
  api.getProjectWorks,
);
export const streetWorks = createQuery(
  () => (selected.value ? undefined : forRider(readPlace("street"))),
  api.getStreetWorks,
);
export const junctionWorks = createQuery(
  () => forRider(readPlace("junction")),
  api.getJunctionWorks,
);

export async function reprice(before: Study, costs: api.Costs): Promise<void> {
  const after = (await api.setCosts(before.id, { costs, settings: settings.value })).study;
  study.reload();
  const [was, is] = [before, after].map((each) => describeCost(each.total_cost, each));
  const change = was === is ? `still cost ${is}` : `now cost ${is}, not ${was}`;
  toast.value = { text: `Saved. All projects together ${change}.` };
}
