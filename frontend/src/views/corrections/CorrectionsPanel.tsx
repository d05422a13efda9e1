import { Download, Pentagon } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { correctionsUrl, type Correction } from "../../api/corrections";
import { canEdit } from "../../state/access";
import { corners, corrections } from "../../state/study/corrections";
import { select } from "../../state/route";
import { DownloadLink } from "../../ui/DownloadLink";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { Today } from "../today/Today";
import { AreaForm } from "./AreaForm";
import { CorrectionList } from "./CorrectionList";
import { NO_FACTS } from "./facts";

const FORMATS = { gpkg: "GeoPackage", geojson: "GeoJSON", csv: "CSV" };
const SHOWN_AT_FIRST = 100;

export function CorrectionsPanel({ study }: { study: Study }) {
  const startArea = () => {
    select({});
    corners.value = [];
  };
  return (
    <Loaded resource={corrections} what="the corrections">
      {({ corrections: all, ...about }) =>
        corners.value ? (
          <AreaForm study={study} corners={corners.value} {...about} />
        ) : (
          <>
            <div class="block stack">
              <Today study={study}>
                <h2>Is the map right?</h2>
              </Today>
              <p>
                Click a street{canEdit.value ? " to correct it" : " for its facts"}, or zoom in for
                junctions. Corrections change today’s figure, not a plan’s gain.
              </p>
              {!about.study_has_facts && <Notice>{NO_FACTS}</Notice>}
              {canEdit.value && (
                <button class="button" onClick={startArea}>
                  <Pentagon size={15} /> Correct a whole area
                </button>
              )}
            </div>
            <Unmatched study={study} all={all.filter(({ matched }) => !matched)} />
            <Listed study={study} all={all} />
          </>
        )
      }
    </Loaded>
  );
}

interface Props {
  study: Study;
  all: Correction[];
}

function Unmatched({ study, all }: Props) {
  if (!all.length) return null;
  return (
    <section class="block ruled">
      <h3>Matches nothing</h3>
      <p class="hint">These have no effect until the study has their streets again.</p>
      <CorrectionList study={study} corrections={all} label="Matches nothing" />
    </section>
  );
}

function Listed({ study, all }: Props) {
  const [most, setMost] = useState(SHOWN_AT_FIRST);
  const matched = all.filter((one) => one.matched);
  if (!all.length) return <p class="block ruled hint">Nothing has been corrected yet.</p>;
  return (
    <section class="block ruled stack tight">
      <h3>Corrections</h3>
      <p class="downloads row wrap hint">
        <Download size={14} />
        {Object.entries(FORMATS).map(([format, name]) => (
          <DownloadLink key={format} class="text-button" href={correctionsUrl(study, format)}>
            {name}
          </DownloadLink>
        ))}
      </p>
      <CorrectionList study={study} corrections={matched.slice(0, most)} label="Corrections" />
      {matched.length > most && (
        <button class="button" onClick={() => setMost(Infinity)}>
          Show all
        </button>
      )}
    </section>
  );
}
