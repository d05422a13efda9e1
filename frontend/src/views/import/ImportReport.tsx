import { deleteStudy, getStudy, listScenarios, type Study } from "../../api/client";
import { STRESS } from "../../map/palette";
import { createResource } from "../../state/resource";
import { goTo, links, route } from "../../state/route";
import { Disclosure } from "../../ui/Disclosure";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { formatNumber } from "../../words";
import { dropFlags, getReport, type Report } from "./api";
import { added, clearDraft, imported, place, rectangle } from "./draft";
import { ReportMap } from "./ReportMap";

const opened = createResource(
  () => {
    const now = route.value;
    return now.view === "import" && now.path[0] === "report" ? now.path[1] : undefined;
  },
  async (id) => ({ study: await getStudy(id), report: await getReport(id) }),
);

/** What an import found, assumed and left out, in words and on the map. */
export function ImportReport() {
  return (
    <Loaded
      resource={opened}
      what="this report"
      wayOut={<a href={links.studies()}>See all studies</a>}
    >
      {({ study, report }) => (
        <div class="workbench" key={study.id}>
          <div class="panel">
            <div class="panel-body" tabIndex={0} role="region" aria-label="Import report">
              <Findings study={study} report={report} />
            </div>
            <Actions study={study} />
          </div>
          <ReportMap study={study} report={report} />
        </div>
      )}
    </Loaded>
  );
}

function Findings({ study, report }: { study: Study; report: Report }) {
  const { km_by_stress: km, far_zones: far } = report.figures;
  const longest = Math.max(...STRESS.map(({ lts }) => km[lts] ?? 0));
  const lists = [
    ["Left out", report.dropped.map(({ sentence }) => sentence)],
    ["How the files were read", report.notes],
  ] as const;
  return (
    <div class="import-report stack">
      <header>
        <p class="eyebrow">Import report</p>
        <h1>{study.name}</h1>
      </header>
      {report.warnings.length > 0 && (
        <Notice tone="caution">
          <strong>Check before planning</strong>
          {report.warnings.map((sentence) => (
            <p key={sentence}>{dropFlags(sentence)}</p>
          ))}
        </Notice>
      )}
      <Notice>{study.left_out?.sentence}</Notice>
      <h2 class="eyebrow">Streets by level of traffic stress (LTS)</h2>
      <dl class="import-stress">
        {STRESS.map(({ lts, colour, words }) => (
          <div key={lts}>
            <dt>
              <strong>{lts}</strong> <span class="hint">{words}</span>
            </dt>
            <dd class="figure">{formatNumber(km[lts] ?? 0)} km</dd>
            <dd style={{ background: colour, width: `${(100 * (km[lts] ?? 0)) / longest}%` }} />
          </div>
        ))}
      </dl>
      <Sentences list={report.summary.filter((sentence) => !report.matched.includes(sentence))} />
      {report.matched.length > 0 && (
        <>
          <h2 class="eyebrow">Traffic and bikeway files</h2>
          <Sentences list={report.matched} />
        </>
      )}
      <div>
        {lists.map(
          ([title, list]) =>
            list.length > 0 && (
              <Disclosure key={title} title={title} status={String(list.length)}>
                <Sentences list={list} />
              </Disclosure>
            ),
        )}
        {far.length > 0 && (
          <Disclosure title="Zones too far from a street" status={formatNumber(far.length)}>
            <p class="hint">{far.join(", ")}</p>
          </Disclosure>
        )}
      </div>
    </div>
  );
}

function Sentences({ list }: { list: string[] }) {
  return (
    <ul class="import-sentences">
      {list.map((sentence) => (
        <li key={sentence}>{sentence}</li>
      ))}
    </ul>
  );
}

function Actions({ study }: { study: Study }) {
  const hasDraft = added.value.length > 0 || !!place.value || !!rectangle.value;
  const isFresh = imported.value === study.id && hasDraft;
  const redo = useAction(async () => {
    // The same files give the same study, which may be an older one with plans in it.
    if (!(await listScenarios(study.id)).length) await deleteStudy(study.id);
    goTo(links.import(), { replace: true });
  });
  const open = () => {
    if (isFresh) clearDraft();
    goTo(links.plan(study.id));
  };
  return (
    <div class="panel-foot stack tight">
      <Notice tone="error">{redo.error}</Notice>
      <div class="row">
        {isFresh && (
          <button class="button" disabled={redo.busy} onClick={redo.run}>
            Discard and adjust
          </button>
        )}
        <button class="button primary grow" onClick={open}>
          Start planning
        </button>
      </div>
    </div>
  );
}
