import { Download, Upload } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { loadSheet, sheetUrl, type Check } from "../../api/sensitivity";
import { lookAt } from "../../map/camera";
import { readLines, toPlace } from "../../map/shapes";
import { canEdit } from "../../state/access";
import { announce, author } from "../../state/study/corrections";
import { setDetails } from "../../state/route";
import { checks, openCheck, sureness } from "../../state/analysis/sensitivity";
import { reloadScenarios } from "../../state/store";
import { DownloadLink } from "../../ui/DownloadLink";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { useFiles } from "../../ui/hooks/useFiles";
import { usePointing } from "../../ui/hooks/usePointing";
import { ReadOnly } from "../ReadOnly";
import type { ScenarioProps } from "../scenario/props";
import { AnswerForm } from "./AnswerForm";
import { HowSure } from "./HowSure";

/** The guesses that would most change the plan, to answer here or on a visit. */
export function Checks(props: ScenarioProps) {
  const listed = checks.value;
  const hasSome = listed.length > 0;
  useEffect(() => {
    if (!openCheck.peek()) lookAt([checks.peek().map(({ lon, lat }) => [toPlace([lon, lat])])]);
  }, [hasSome]);
  if (!props.study.has_facts) {
    return (
      <>
        <h3>What should we check first?</h3>
        <HowSure {...props} />
      </>
    );
  }
  return (
    <>
      <HowSure {...props} />
      <section class="stack tight">
        <h3>What should we check first?</h3>
        <p class="hint">
          {hasSome
            ? "These guesses would most change the plan. Each answer corrects the study, for all plans."
            : sureness.data.value?.state === "done"
              ? "Nothing: no guess that is left seems likely to change this plan."
              : "The list follows the range."}
        </p>
        <FieldSheet {...props} />
        {hasSome && (
          <ol class="corridors checks" aria-label="What to check">
            {listed.map((check, index) => (
              <Row key={check.id} {...props} check={check} number={index + 1} />
            ))}
          </ol>
        )}
      </section>
    </>
  );
}

function Row({ check, number, ...props }: ScenarioProps & { check: Check; number: number }) {
  const row = useRef<HTMLLIElement>(null);
  const isOpen = openCheck.value?.id === check.id;
  const lines = readLines(check.geometry);
  useEffect(() => {
    if (isOpen) row.current?.scrollIntoView({ block: "nearest" });
  }, [isOpen]);
  const toggle = () => {
    if (!isOpen) lookAt([lines], { close: true });
    setDetails({ check: isOpen ? undefined : check.id });
  };
  return (
    <li ref={row}>
      <button
        type="button"
        class="entry"
        aria-expanded={isOpen}
        onClick={toggle}
        {...usePointing(lines)}
      >
        <span class={isOpen ? "check-number open" : "check-number"}>{number}</span>
        <span class="two-lines grow">
          <strong>{check.name}</strong>
          <span class="hint">
            {check.why} {check.assumption}
          </span>
        </span>
      </button>
      {isOpen && (
        <div class="inside">
          {canEdit.value ? (
            <AnswerForm {...props} check={check} />
          ) : (
            <ReadOnly to="answer a check" />
          )}
        </div>
      )}
    </li>
  );
}

function FieldSheet({ study, scenario }: ScenarioProps) {
  const loading = useAction(async (file: File) => {
    announce("Answers loaded.", await loadSheet(study.id, scenario.id, file, author.value));
    reloadScenarios();
  });
  const choose = ([file]: File[]) => file && loading.run(file);
  const { picker, open } = useFiles((files) => void files.then(choose), { multiple: false });
  return (
    <>
      <div class="steps">
        {checks.value.length > 0 && (
          <DownloadLink class="button" href={sheetUrl(study.id, scenario, "xlsx")}>
            <Download size={15} /> Sheet for a visit
          </DownloadLink>
        )}
        {canEdit.value && (
          <button type="button" class="button" aria-busy={loading.busy} onClick={open}>
            {loading.busy ? <span class="spinner" /> : <Upload size={15} />} Load a filled sheet
          </button>
        )}
      </div>
      {picker}
      <Notice tone="error">{loading.error}</Notice>
    </>
  );
}
