import { Disclosure } from "../../ui/Disclosure";
import { Facts } from "../../ui/Facts";
import * as words from "../../words";
import { describeMethod } from "../../state/drafts/method";
import { describeRider } from "../../state/drafts/who";
import { MethodDetails } from "../method/MethodDetails";
import type { ScenarioProps } from "./props";

export function Assumptions({ study, scenario }: ScenarioProps) {
  const { settings, optimize, result } = scenario;
  const byZones = study.counts.trips === null;
  const method = result?.method ?? optimize?.method;
  const weights = Object.entries(optimize?.group_weights ?? {}).flatMap(([column, groups]) =>
    Object.entries(groups).map(
      ([group, times]) => `${words.describeColumn(column)} ${group} × ${times}`,
    ),
  );
  const { rider, opportunity, at_least_one } = settings;
  const mix = opportunity.replaceAll("=", " × ").replace(/,\s*/g, ", ");
  const counted = words.describeColumn(mix) + (at_least_one ? " (at least one)" : "");
  const facts = {
    Rider: rider && `${describeRider(rider.name)}, ${words.formatNumber(rider.kmh)} km/h`,
    "Access to": (byZones || settings.opportunity !== study.settings.opportunity) && counted,
    "Longest detour": settings.detour && words.describeDetour(settings.detour),
    "Longest ride": words.count(settings.minutes, "minute"),
    "Low stress": words.describeCalmLimit(String(settings.max_lts)),
    Destinations: words.describeMeasure(settings.measure),
    "Whose access": byZones && words.describeOriginWeight(settings.origin_weight),
    [study.one_budget ? "Most stand-alone crossings" : "Signal budget"]: optimize?.lanes_only
      ? "None"
      : optimize?.signal_budget,
    "Each work site": optimize?.site_cost && words.describeCost(optimize.site_cost, study),
    Weights: weights.join(", "),
    "Collisions to treat":
      optimize?.collision_share && `${words.formatNumber(100 * optimize.collision_share)}% or more`,
    "Weight for safety": optimize?.safety_weight,
    "Spending limits":
      optimize?.area_limits.length && words.count(optimize.area_limits.length, "area"),
    Kept: optimize?.keep.length && words.count(optimize.keep.length, "project"),
    "Kept crossings": optimize?.keep_signals.length,
    "Ruled out": optimize?.avoid.length && words.count(optimize.avoid.length, "project"),
    "Cautious plan": optimize?.cautious && "Yes",
    Method: method && describeMethod(method),
    "Search time": result?.seconds && words.count(Math.ceil(result.seconds), "second"),
    "Independent runs": optimize && optimize.seeds > 1 && optimize.seeds,
    "Random seed": optimize && String(optimize.seed),
    Made: words.formatDate(scenario.created_at),
  };
  return (
    <div class="block flush">
      <Disclosure title="Settings behind this plan">
        <Facts of={facts} />
      </Disclosure>
      <MethodDetails study={study} scenario={scenario} />
    </div>
  );
}
