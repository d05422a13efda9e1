import { Backpack, Briefcase, ShoppingBasket } from "lucide-preact";
import { useEffect, useId, useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { chooseSettings, readDraft, readSettings } from "../../state/drafts/draft";
import {
  describeRider,
  findAnswer,
  listAnswers,
  listScarce,
  type ReadyAnswer,
} from "../../state/drafts/who";
import { Disclosure } from "../../ui/Disclosure";
import { Notice } from "../../ui/Notice";
import { formatNumber } from "../../words";
import { RiderFields } from "./RiderFields";
import { TripFields } from "./TripFields";
import "./who.css";

const ICONS = { usual: Briefcase, school: Backpack, errands: ShoppingBasket };

const hasMuchStress2 = ({ km_by_stress: [, one = 0, two = 0] }: Study) => two > one / 3;

/** One question with ready answers, each of which can be opened and changed. */
export function Who({ study }: { study: Study }) {
  const [refused, setRefused] = useState<ReadyAnswer["key"]>();
  const [id, settings] = [useId(), readSettings(readDraft(study))];
  const [answers, chosen] = [listAnswers(study), findAnswer(study, settings)];
  const lacks = answers.find(({ key }) => key === refused)?.lacks;
  const choose = (answer: ReadyAnswer) => {
    setRefused(answer.key);
    if (!answer.lacks) chooseSettings(study, answer.settings);
  };
  const scarce = listScarce(study, settings);
  const asked = JSON.stringify(settings);
  useEffect(() => setRefused(undefined), [asked]);
  const minutes = settings.minutes ? `, ${formatNumber(settings.minutes)} min` : "";
  return (
    <div class="who" role="group" aria-labelledby={id}>
      <p id={id}>Who is it for?</p>
      <div class="answers">
        {answers.map((answer) => {
          const Icon = ICONS[answer.key];
          return (
            <button
              key={answer.key}
              type="button"
              class={answer.lacks && "lacking"}
              aria-pressed={answer.key === chosen?.key}
              onClick={() => choose(answer)}
            >
              <Icon size={17} /> {answer.label}
            </button>
          );
        })}
      </div>
      {lacks && (
        <Notice tone="caution">
          This study has no {lacks}. To add them, choose Update data, and give it the city’s
          OpenStreetMap file or your own file of destinations.
        </Notice>
      )}
      {scarce.length > 0 && (
        <Notice tone="caution">
          This study has very few of these places ({scarce.join(", ")}). If some are missing, add
          your own file of them with Update data.
        </Notice>
      )}
      {!study.has_facts && settings.max_lts < study.settings.max_lts && (
        <Notice>
          This study has ratings but no speeds or volumes, so streets of stress{" "}
          {study.settings.max_lts} stop this rider and cannot be built. To make projects of them,
          choose Update data and give it the street file.
        </Notice>
      )}
      {study.has_facts && settings.max_lts === 1 && hasMuchStress2(study) && (
        <Notice>
          {formatNumber(Math.round(study.km_by_stress[2] ?? 0))} km of streets suit an adult but not
          this rider, often because their limit is 30 mph or 50 km/h. If it is lower, correct it for
          the area under Correct.
        </Notice>
      )}
      <Disclosure title="Rider and trip" status={describeRider(settings.rider?.name) + minutes}>
        <RiderFields study={study} />
        <TripFields study={study} />
      </Disclosure>
    </div>
  );
}
