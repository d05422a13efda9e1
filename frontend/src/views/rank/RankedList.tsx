import { Download, Save } from "lucide-preact";
import type { Study } from "../../api/client";
import { deleteRanking, rankingUrl, type Ranked, type Ranking } from "../../api/rankings";
import { createScenario } from "../../api/scenarios";
import { canEdit } from "../../state/access";
import { nameBestPlan } from "../../state/drafts/naming";
import { listed } from "../../state/analysis/rankings";
import { goTo, links } from "../../state/route";
import { scenarios } from "../../state/store";
import { showFailure } from "../../state/toast";
import { DeleteButton } from "../../ui/DeleteButton";
import { Disclosure } from "../../ui/Disclosure";
import { DownloadLink } from "../../ui/DownloadLink";
import { IconButton } from "../../ui/IconButton";
import { Notice } from "../../ui/Notice";
import { count, writeCost } from "../../words";
import { Progress } from "../Progress";
import { RankTable, showProposal, writeGain } from "./RankTable";

const FORMATS = { xlsx: "Excel", csv: "CSV", geojson: "GeoJSON" };

interface Props {
  study: Study;
  ranking: Ranking;
}

export function RankedList({ study, ranking }: Props) {
  const { result } = ranking;
  const remove = async () => {
    await deleteRanking(study.id, ranking.id);
    goTo(links.rank(study.id), { replace: true });
  };
  return (
    <div class="block stack">
      <div class="title">
        <h2 class="grow clip">{ranking.file}</h2>
        {canEdit.value && (
          <DeleteButton name="this list" consequence="Your file stays." onDelete={remove} />
        )}
      </div>
      <Progress
        study={study}
        job={ranking.job}
        stopped={result ? "Stopped before the search had ended." : "Stopped before it was ranked."}
      />
      <Notice>
        {ranking.study_changed &&
          "The study has changed since. Give the file again to rank it anew."}
      </Notice>
      {result && (
        <>
          <p>{result.sentence}</p>
          {result.notes.map((note) => (
            <Notice key={note}>{note}</Notice>
          ))}
          <div class="row">
            {Object.entries(FORMATS).map(([format, name]) => (
              <DownloadLink key={format} class="button" href={rankingUrl(study, ranking, format)}>
                <Download size={15} /> {name}
              </DownloadLink>
            ))}
          </div>
          {result.search.length > 0 && <Rivals study={study} ranking={ranking} result={result} />}
          <Unmatched />
          <RankTable result={result} />
        </>
      )}
    </div>
  );
}

function Rivals({ study, ranking, result }: Props & { result: Ranked }) {
  const save = async ({ budget, projects, signals }: Ranked["search"][number]) => {
    const plan = { projects, signals, settings: ranking.settings };
    const { id } = await createScenario(study, { name: nameBestPlan(budget, study), ...plan });
    scenarios.reload();
    goTo(links.scenario(study.id, id));
  };
  const maySave = canEdit.value && !ranking.study_changed;
  return (
    <table class="table rivals">
      <caption>
        Beside the search <span class="hint">in {count(result.search_seconds, "second")}</span>
      </caption>
      <thead>
        <tr>
          <th>Your list</th>
          <th class="figure">Cost</th>
          <th class="figure">Its gain</th>
          <th class="figure">The search’s</th>
          {maySave && <td />}
        </tr>
      </thead>
      <tbody>
        {result.search.map((rival) => (
          <tr key={rival.count}>
            <th scope="row">{rival.count > 1 ? `No. 1 to ${rival.count}` : "No. 1"}</th>
            <td class="figure">{writeCost(rival.cost, result.cost_unit)}</td>
            <td class="figure">{writeGain(rival.list_gain, result)}</td>
            <td class="figure">{writeGain(rival.gain, result)}</td>
            {maySave && (
              <td>
                <IconButton
                  icon={Save}
                  label={`Save the search’s plan for ${writeCost(rival.cost, result.cost_unit)}`}
                  onClick={() => void save(rival).catch(showFailure)}
                />
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Unmatched() {
  const faulty = listed.value.filter(({ matched }) => !matched);
  if (!faulty.length) return null;
  return (
    <Disclosure title="Not matched, or only in part" status={count(faulty.length, "proposal")}>
      <ul class="list short" aria-label="Not matched">
        {faulty.map((proposal) => (
          <li key={proposal.id}>
            <button class="entry" onClick={() => showProposal(proposal)}>
              <span class="two-lines grow">
                {proposal.name} <span class="hint">{proposal.note}</span>
              </span>
            </button>
          </li>
        ))}
      </ul>
    </Disclosure>
  );
}
