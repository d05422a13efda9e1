import { Fragment } from "preact";
import type { Scenario, Study } from "../../api/client";
import { Disclosure } from "../../ui/Disclosure";
import * as words from "../../words";
import { describeMethod } from "../method/choice";
import { MethodDetails } from "../method/MethodDetails";

export function Assumptions({ study, scenario }: { study: Study; scenario: Scenario }) {
  const { settings, optimize, result } = scenario;
  const byZones = study.counts.trips === null;
  const method = result?.method ?? optimize?.method;
  const facts = {
    "Access to": byZones && words.describeColumn(settings.opportunity),
    "Longest ride": words.count(settings.minutes, "minute"),
    "Low stress": words.describeCalmLimit(String(settings.max_lts)),
    Destinations: words.describeMeasure(settings.measure),
    "Whose access": byZones && words.describeOriginWeight(settings.origin_weight),
    "Signal budget": optimize?.signal_budget,
    Kept: optimize?.keep.length && words.count(optimize.keep.length, "project"),
    "Ruled out": optimize?.avoid.length && words.count(optimize.avoid.length, "project"),
    Method: method && describeMethod(method),
    "Search time": result?.seconds && words.count(Math.ceil(result.seconds), "second"),
    "Random seed": optimize && String(optimize.seed),
    Made: words.formatDate(scenario.created_at),
  };
  return (
    <div class="block flush">
      <Disclosure title="Settings behind this plan">
        <dl class="facts">
          {Object.entries(facts)
            .filter(([, value]) => value)
            .map(([label, value]) => (
              <Fragment key={label}>
                <dt>{label}</dt>
                <dd>{value}</dd>
              </Fragment>
            ))}
        </dl>
      </Disclosure>
      <MethodDetails study={study} scenario={scenario} />
    </div>
  );
}
