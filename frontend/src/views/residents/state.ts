/** The residents' page: the chosen street, what it reaches, and who is sent to the page. */
import { computed, effect, signal } from "@preact/signals";
import type { LatLng } from "leaflet";
import { explainHome, findStreets } from "../../api/questions";
import { readPlace } from "../../state/analysis/explain";
import { goTo, links, route, setDetails, tab } from "../../state/route";
import { settled } from "../../state/shown";
import { createQuery, isActive, scenarios, study } from "../../state/store";

export const home = computed(() => (tab.value === "residents" ? readPlace("home") : undefined));

export const homeReach = createQuery(
  () => settled.value && home.value && { ...settled.value, ...home.value },
  explainHome,
);

/** Whether the map shows the plan, or the city as it is today. */
export const showsPlan = signal(true);

/** What is typed in the search box, once the typing has paused. */
export const sought = signal("");
export const foundStreets = createQuery(() => sought.value || undefined, findStreets);

/** Something in a list that the map should show. */
export const wanted = signal<LatLng[][]>();

export function chooseHome(place?: { lat: number; lng: number }): void {
  wanted.value = undefined;
  showsPlan.value = true;
  setDetails({ home: place && `${place.lng.toFixed(6)}_${place.lat.toFixed(6)}` });
}

const PHONE = "(max-width: 600px), (max-height: 500px) and (pointer: coarse)";
const OF_A_PLAN = ["plan", "scenario", "scenarios"];

// A viewer on a phone lands on the residents' page: of the link's plan, or else of the city's own.
let landed: string | undefined;
effect(() => {
  const [open, here] = [study.data.value, route.value];
  if (!open || open.id === landed) return;
  const isSent =
    open.role === "viewer" && matchMedia(PHONE).matches && OF_A_PLAN.includes(here.view);
  if (isSent && here.view !== "scenario" && !scenarios.data.value) return;
  landed = open.id;
  if (!isSent || tab.value === "residents") return;
  const plans = scenarios.data.value?.filter(({ result, job }) => result && !isActive(job)) ?? [];
  const usual = plans.find(({ adopted }) => adopted) ?? plans[0];
  const id = here.view === "scenario" ? here.scenario : usual?.id;
  if (id) goTo(links.scenario(open.id, id, "residents"), { replace: true });
});
