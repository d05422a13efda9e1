/** The schools, parks and other places that the shown plan counts. */
import { listDestinations } from "../../api/questions";
import { shown } from "../shown";
import { createQuery, study } from "../store";

/** The kinds that an opportunity such as "jobs=2,schools=1" names. A column of that name wins. */
function listKinds(): string[] | undefined {
  const open = study.data.value;
  const opportunity = shown.value?.settings?.opportunity ?? open?.settings.opportunity;
  const kinds = (opportunity ?? "")
    .split(/[,;]/)
    .map((part) => part.split("=").map((word) => word.trim()))
    .flatMap(([name = "", weight = "1"]) => (Number(weight) ? [name] : []))
    .filter((name) => open?.destinations[name] && !open.opportunities.includes(name));
  return kinds.length ? kinds : undefined;
}

export const places = createQuery(listKinds, listDestinations);

export const namePlace = ({ name, destination }: { name: string; destination: string }) =>
  name || `Unnamed (${destination})`;

export const findPlace = (id: string | undefined) =>
  places.data.value?.features.find(({ properties }) => properties.destination === id);
