import { signal } from "@preact/signals";
import { ExternalLink, FileDown, FileText } from "lucide-preact";
import { reportUrl, type ReportChoices } from "../../api/reports";
import { canEdit } from "../../state/access";
import { areaSets, findDivision } from "../../state/analysis/fairness";
import { sensitivity, sureness } from "../../state/analysis/sensitivity";
import { isActive, scenarios } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { DownloadLink } from "../../ui/DownloadLink";
import { CheckField } from "../../ui/Field";
import { AreaUpload } from "../fairness/AreaUpload";
import { DivisionField } from "../fairness/DivisionField";
import type { ScenarioProps } from "../scenario/props";
import { Letterhead } from "./Letterhead";
import "./report.css";

const USUAL_RIVALS = 4;
const MOST_RIVALS = 8;
const LIST = new Intl.ListFormat("en-GB");

// Kept here, so that the buttons give the same report wherever they are shown.
const divisionKey = signal<string>();
const ticked = signal<Record<string, boolean>>({});

/** One click gives the report. What goes in it has sound defaults, and is folded away. */
export function ReportButtons({ study, scenario }: ScenarioProps) {
  const others = (scenarios.data.value ?? []).filter(
    ({ id, result, job }) => id !== scenario.id && result && !isActive(job),
  );
  const rivals = others.filter(({ id }, at) => ticked.value[id] ?? at < USUAL_RIVALS);
  const compare = rivals.map(({ id }) => id);
  const named = rivals.slice(0, MOST_RIVALS).map(({ name }) => `“${name}”`);
  const choices: ReportChoices = {
    area_set: areaSets.data.value?.[0]?.id,
    ...findDivision(divisionKey.value)?.by,
    compare: compare.slice(0, MOST_RIVALS),
  };
  const isWaiting = sureness.data.value?.state === "working";
  return (
    <>
      <p class="hint">
        A one-page summary, then a sheet for each corridor and ward, and the data and method.
      </p>
      <div class="report-buttons">
        <DownloadLink class="button primary" href={reportUrl(study, scenario, "pdf", choices)}>
          <FileDown size={16} /> Download the PDF
        </DownloadLink>
        <DownloadLink class="button" href={reportUrl(study, scenario, "docx", choices)}>
          <FileText size={15} /> Word, to edit
        </DownloadLink>
        <a
          class="button"
          href={reportUrl(study, scenario, "html", choices)}
          target="_blank"
          rel="noopener"
        >
          <ExternalLink size={15} /> Open the report
        </a>
      </div>
      {isWaiting && (
        <p class="hint" role="status">
          {sensitivity.value
            ? "Each corridor's range is still being worked out. Wait, and the report will have it."
            : "The plan's range is still being worked out. Wait, and the report will say how sure it is."}
        </p>
      )}
      {/* Said outside the fold, so that no trial run reaches the council unnoticed. */}
      {named.length > 0 && (
        <p class="hint">
          It compares this plan with {LIST.format(named)}. You can change that below.
        </p>
      )}
      <Disclosure title="What goes in it">
        {canEdit.value && <Letterhead study={study} />}
        <DivisionField
          label="Show fairness by"
          value={divisionKey.value}
          onChange={(key) => (divisionKey.value = key)}
        />
        {canEdit.value && areaSets.data.value?.length === 0 && (
          <AreaUpload study={study} onAdded={() => undefined} />
        )}
        {others.length > 0 && (
          <fieldset class="stack tight report-rivals">
            <legend>Compare it with</legend>
            {others.map(({ id, name }) => (
              <CheckField
                key={id}
                label={name}
                value={compare.includes(id)}
                onChange={(isOn) => (ticked.value = { ...ticked.value, [id]: isOn })}
              />
            ))}
            {compare.length > MOST_RIVALS && (
              <p class="hint">Only the first {MOST_RIVALS} are compared.</p>
            )}
          </fieldset>
        )}
      </Disclosure>
    </>
  );
}
