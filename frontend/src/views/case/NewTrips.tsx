import { Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Appraisal } from "../../api/appraisal";
import type { Study } from "../../api/client";
import { canEdit } from "../../state/access";
import {
  appraisal,
  assumptions,
  changeAssumptions,
  loadCounters,
} from "../../state/analysis/appraisal";
import { Answer } from "../../ui/Answer";
import { Disclosure } from "../../ui/Disclosure";
import { NumberField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { useFiles } from "../../ui/hooks/useFiles";
import { capitalize, count } from "../../words";
import { CASES, writeTrips } from "./cases";
import { CaseSection } from "./CaseSection";

const SCALED_TO: Record<string, string> = {
  assumed: "assumed",
  share: "as you set",
  counters: "from counters",
};

export function NewTrips({ study }: { study: Study }) {
  const demand = appraisal.held.value?.demand;
  const saved = assumptions.held.value;
  const status =
    demand && `${writeTrips(demand.cycling_share)}% of trips, ${SCALED_TO[demand.scaled_to]}`;
  return (
    <CaseSection title="New trips">
      <Answer to={appraisal} doing="Routing every trip" steady>
        {(found) => <Scenarios found={found} />}
      </Answer>
      {(demand ?? appraisal.error.value) && (
        <Disclosure title="Today’s cycling" status={status}>
          {demand && <p class="hint">{demand.sentences.join(" ")}</p>}
          {canEdit.value && saved && (
            <>
              <ShareForm key={JSON.stringify(saved)} study={study} saved={saved} />
              <Counters study={study} loaded={saved.counters?.length ?? 0} />
            </>
          )}
        </Disclosure>
      )}
    </CaseSection>
  );
}

function Scenarios({ found }: { found: Appraisal }) {
  const { low, middle, high } = found.new_trips;
  if (!low && !high) return <p>{found.trips_sentence}</p>;
  return (
    <>
      <p>
        <span class="big gain">{(middle > 0 ? "+" : "") + writeTrips(middle)}</span>
        cycle trips a day in the middle scenario, beside {writeTrips(found.demand.cycle_trips)} in
        the whole study area today. These are scenarios, not forecasts.
      </p>
      <table class="table scenarios" aria-label="What each scenario assumes">
        <tbody>
          {CASES.map((name) => (
            <tr key={name}>
              <th scope="row">
                <span class="hint">{capitalize(name)}</span>
                <strong>{writeTrips(found.cases[name].trips)}</strong>
              </th>
              <td class="hint">{found.cases[name].assumes}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

type Saved = NonNullable<typeof assumptions.data.value>;

function ShareForm({ study, saved }: { study: Study; saved: Saved }) {
  const [share, setShare] = useState(String(saved.cycling_share ?? ""));
  const [daily, setDaily] = useState(String(saved.daily_trips ?? ""));
  const demand = appraisal.held.value?.demand;
  const isTable = demand?.source === "table";
  const save = () =>
    changeAssumptions(study.id, {
      cycling_share: share ? Number(share) : null,
      daily_trips: daily ? Number(daily) : null,
    });
  return (
    <Form action="Use these for the study" onSubmit={save}>
      <div class="pair">
        <NumberField
          label="Trips cycled today"
          unit="%"
          min={0.01}
          max={60}
          placeholder={saved.cycling_share || !demand ? "2" : writeTrips(demand.cycling_share)}
          value={share}
          onChange={setShare}
        />
        <NumberField
          label={isTable ? "Each listed trip is made" : "A resident makes"}
          unit={isTable ? "a day" : "trips a day"}
          min={0.001}
          max={1000}
          placeholder={isTable ? "1" : "2"}
          value={daily}
          onChange={setDaily}
        />
      </div>
    </Form>
  );
}

function Counters({ study, loaded }: { study: Study; loaded: number }) {
  const sending = useAction(async (file?: File) => {
    await (file ? loadCounters(study.id, file) : changeAssumptions(study.id, { counters: null }));
  });
  const { picker, open } = useFiles(
    (files) => void files.then(([file]) => file && sending.run(file)),
    { multiple: false },
  );
  return (
    <div class="stack tight">
      <p class="hint">
        Or scale it to cycle counters: a table or GIS file with each one’s place and riders a day.
      </p>
      <button type="button" class="button" aria-busy={sending.busy} onClick={open}>
        {sending.busy ? <span class="spinner" /> : <Upload size={15} />}
        {loaded ? "Load other counters" : "Load counters"}
      </button>
      {picker}
      {loaded > 0 && (
        <button type="button" class="text-button" onClick={() => sending.run()}>
          Remove the {count(loaded, "counter")}
        </button>
      )}
      <Notice tone="error">{sending.error}</Notice>
    </div>
  );
}
