import { FileText } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Result, Scenario, Study } from "../../api/client";
import { reportUrl } from "../../api/reports";
import { areaSets } from "../../state/analysis/fairness";
import { findBounds } from "../../map/camera";
import { MapFrame } from "../../map/frame/MapFrame";
import { readLines } from "../../map/shapes";
import { corridors } from "../../state/analysis/explain";
import { links } from "../../state/route";
import { sensitivity } from "../../state/analysis/sensitivity";
import { isActive, scenario as open } from "../../state/store";
import { Answer } from "../../ui/Answer";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { Swatch } from "../../ui/Swatch";
import { describeCost, formatBeforeAfter, formatLength, isMoney, nameReach } from "../../words";
import { addResidentsMap, keys } from "./map";
import { home, showsPlan, wanted } from "./state";
import { StreetSearch } from "./StreetSearch";
import { YourStreet } from "./YourStreet";
import "./residents.css";

/** One plan for residents and councillors, made for a phone: its map, and their own street. */
export function ResidentsPage({ study }: { study: Study }) {
  const story = useRef<HTMLDivElement>(null);
  const [loading, setLoading] = useState(true);
  const place = home.value && `${home.value.lon} ${home.value.lat}`;
  useEffect(() => {
    story.current?.scrollTo(0, 0);
  }, [place]);
  useEffect(() => () => (wanted.value = undefined), []);
  return (
    <div class="residents">
      <StreetSearch />
      <MapFrame
        label="The plan. Enter chooses the street at the centre"
        credits={study.credits}
        busy={loading}
        setUp={(map) => addResidentsMap(map, study, setLoading)}
        onShowAll={(map) => map.fitBounds(findBounds(study))}
      >
        <span class="crosshair" />
        {place && (
          <div class="segments floating" role="group" aria-label="Show on the map">
            {[false, true].map((isPlan) => (
              <button
                key={String(isPlan)}
                aria-pressed={isPlan === showsPlan.value}
                onClick={() => (showsPlan.value = isPlan)}
              >
                {isPlan ? "With the plan" : "Today"}
              </button>
            ))}
          </div>
        )}
      </MapFrame>
      <ul class="keys" aria-label="Key to the map">
        {keys.value.map((mark) => (
          <li key={mark.label}>
            <Swatch {...mark} width={Math.max(mark.width, 2.5)} /> {mark.label}
          </li>
        ))}
      </ul>
      <div class="story" ref={story}>
        <Loaded resource={open} what="this plan">
          {(scenario) => <Story study={study} scenario={scenario} hasHome={Boolean(place)} />}
        </Loaded>
      </div>
    </div>
  );
}

function Story(props: { study: Study; scenario: Scenario; hasHome: boolean }) {
  const { study, scenario, hasHome } = props;
  const result = isActive(scenario.job) ? undefined : scenario.result;
  const waiting = isActive(scenario.job) ? "is still being worked out" : "was never finished";
  return (
    <>
      {!result && (
        <div class="block">
          <Notice>This plan {waiting}.</Notice>
        </div>
      )}
      {result && (hasHome ? <YourStreet /> : <WholePlan {...props} result={result} />)}
      <div class="block ruled stack tight">
        {result && (
          <a
            class="button"
            href={reportUrl(study, scenario, "html", { area_set: areaSets.data.value?.[0]?.id })}
            target="_blank"
            rel="noopener"
          >
            <FileText size={16} /> Read the report
          </a>
        )}
        <a class="text-button row" href={links.scenario(study.id, scenario.id)}>
          Open the planner’s view
        </a>
      </div>
    </>
  );
}

function WholePlan(props: { study: Study; scenario: Scenario; result: Result }) {
  const { study, scenario, result } = props;
  const { headline } = result;
  const cost = result.cost + result.sites * (scenario.optimize?.site_cost ?? 0);
  return (
    <>
      <section class="block stack tight" aria-label="The plan">
        <h2>{scenario.name}</h2>
        <p class="before-after">
          <span class="big gain">{formatBeforeAfter(headline)}</span> {nameReach(headline)}
        </p>
        <p>{headline.sentence}</p>
        {isMoney(study.cost_unit) && <p>It would cost about {describeCost(cost, study)}.</p>}
        {sensitivity.value && (
          <p class="hint">Some traffic figures are guesses. {sensitivity.value.sentence}</p>
        )}
        <Notice tone="caution">
          {scenario.study_changed && "The city’s data has changed since these figures were made."}
        </Notice>
      </section>
      <section class="block ruled stack tight" aria-label="What would be built">
        <h3>What would be built</h3>
        <Answer to={corridors} doing="Listing the works">
          {({ corridors: listed }) => (
            <ul class="list">
              {!listed.length && <li class="entry">Nothing is left to build.</li>}
              {listed.map(({ name, street, extent, metres, treatment, geometry }) => (
                <li key={name}>
                  <button class="entry" onClick={() => (wanted.value = readLines(geometry))}>
                    <span class="two-lines grow">
                      {street}
                      <span class="hint">{extent}</span>
                      <span class="hint">{treatment.split(/,| \(/)[0]}</span>
                    </span>
                    {metres > 0 && <span class="figure hint">{formatLength(metres)}</span>}
                  </button>
                </li>
              ))}
            </ul>
          )}
        </Answer>
      </section>
    </>
  );
}
