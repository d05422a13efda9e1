import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { startRanking } from "../../api/rankings";
import { canEdit } from "../../state/access";
import { buildStart, readDraft } from "../../state/drafts/draft";
import { ranking, rankings } from "../../state/analysis/rankings";
import { goTo, links } from "../../state/route";
import { isActive } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { NumberField, TextField } from "../../ui/Field";
import { Loaded } from "../../ui/Loaded";
import { MapFileButton } from "../../ui/MapFileButton";
import { count, formatDate } from "../../words";
import { ReadOnly } from "../ReadOnly";
import { Who } from "../who/Who";
import { RankedList } from "./RankedList";
import "./rank.css";

export function RankPanel({ study, isOpen }: { study: Study; isOpen: boolean }) {
  if (isOpen) {
    return (
      <Loaded
        resource={ranking}
        what="this list"
        wayOut={<a href={links.rank(study.id)}>See the ranked lists</a>}
      >
        {(open) => <RankedList study={study} ranking={open} />}
      </Loaded>
    );
  }
  return (
    <>
      <div class="block stack">
        <h2>Which of our proposals first?</h2>
        <p class="hint">
          Give a GIS file of your proposals: lines for routes, and points for crossings. Lanewise
          gives each one’s cost and gain, and a good order of building. If the file has costs, those
          are used.
        </p>
        {canEdit.value ? <RankForm study={study} /> : <ReadOnly to="rank a list" />}
      </div>
      <SavedLists study={study} />
    </>
  );
}

function RankForm({ study }: { study: Study }) {
  const [seconds, setSeconds] = useState("");
  const [column, setColumn] = useState("");
  const start = async (file: File, crs: string) => {
    const settings = JSON.stringify(buildStart(readDraft(study)).settings);
    const fields = { crs, seconds, settings, cost_column: column };
    goTo(links.rank(study.id, (await startRanking(study.id, file, fields)).id));
  };
  return (
    <>
      <Who study={study} />
      <MapFileButton label="Choose a file of proposals" onFile={start} />
      <Disclosure title="Advanced settings">
        <NumberField
          label="Time for the search"
          hint="It finds plans for the same money, to set beside yours. 0 switches it off."
          unit="seconds"
          placeholder="6"
          value={seconds}
          onChange={setSeconds}
        />
        <TextField label="Column of costs" placeholder="Auto" value={column} onChange={setColumn} />
      </Disclosure>
    </>
  );
}

function SavedLists({ study }: { study: Study }) {
  const saved = rankings.data.value ?? [];
  if (!saved.length) return null;
  return (
    <section class="block ruled">
      <h3>Ranked lists</h3>
      <ul class="list" aria-label="Ranked lists">
        {saved.map(({ id, file, count: proposals, job }) => (
          <li key={id}>
            <a class="entry" href={links.rank(study.id, id)}>
              <span class="two-lines grow">
                {file}
                <span class="hint">
                  {count(proposals, "proposal")} · {formatDate(job.created_at)}
                </span>
              </span>
              {isActive(job) && <span class="badge">Ranking</span>}
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
