import { X } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { matchLines, type Match } from "../../api/questions";
import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { canEdit } from "../../state/access";
import { extendProposal, match } from "../../state/drafts/proposal";
import { otherLimit } from "../../state/store";
import { CheckField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { IconButton } from "../../ui/IconButton";
import { MapFileButton } from "../../ui/MapFileButton";
import { count, describeCost, formatLength, formatShare } from "../../words";
import { ReadOnly } from "../ReadOnly";

const MOST_LISTED = 200;

const dismiss = () => void (match.value = undefined);

export function UploadLines({ study }: { study: Study }) {
  const upload = async (file: File, crs: string) => {
    match.value = await matchLines(study.id, file, crs, { max_lts: otherLimit.value });
    lookAt(match.value.lines.map(({ geometry }) => readLines(geometry)));
  };
  if (!canEdit.value) return <ReadOnly to="upload a proposal" />;
  if (match.value) return <Matched study={study} found={match.value} />;
  return <MapFileButton label="Choose a layer of lines" onFile={upload} />;
}

function Matched({ study, found }: { study: Study; found: Match }) {
  const { sentence, lines, projects, signals, edits, total_cost } = found;
  const works = edits.filter(({ kind }) => kind === "works");
  const offered = edits.length - works.length;
  const [takesEdits, setTakesEdits] = useState(true);
  const add = async () => {
    await extendProposal(projects, takesEdits ? edits : works, signals);
    dismiss();
  };
  const share = ({ metres, matched_metres }: Match["lines"][number]) =>
    metres ? matched_metres / metres : 1;
  const worstFirst = lines.toSorted((a, b) => share(a) - share(b));
  return (
    <section class="sketch-card stack tight" aria-label="How it was matched">
      <div class="title">
        <h3 class="grow">How it was matched</h3>
        <IconButton icon={X} label="Discard this file" onClick={dismiss} />
      </div>
      <p>
        {sentence} {total_cost > 0 && `All of it costs ${describeCost(total_cost, study)}.`}
      </p>
      <ul class="list short" aria-label="Lines">
        {worstFirst.slice(0, MOST_LISTED).map((line, index) => (
          <li key={index}>
            <button class="entry" onClick={() => lookAt([readLines(line.geometry)])}>
              <span class="two-lines grow">
                {line.name || `Row ${line.row}`}
                <span class="hint">
                  {line.metres > 0 && `${formatLength(line.metres)}. `}
                  {line.note}
                </span>
              </span>
              {line.metres > 0 && <span class="figure">{formatShare(share(line))}</span>}
            </button>
          </li>
        ))}
      </ul>
      {lines.length > MOST_LISTED && (
        <p class="hint">These are the {MOST_LISTED} lines that matched least well.</p>
      )}
      {projects.length + signals.length + edits.length > 0 && (
        <Form action="Add to the proposal" primary onSubmit={add}>
          {offered > 0 && (
            <CheckField
              label={`Also make ${count(offered, "change")} for new paths and streets with no project`}
              value={takesEdits}
              onChange={setTakesEdits}
            />
          )}
        </Form>
      )}
    </section>
  );
}
