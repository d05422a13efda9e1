import { Eraser, Redo2, Undo2 } from "lucide-preact";
import type { Study } from "../../api/client";
import * as drawing from "../../state/drafts/proposal";
import { Answer } from "../../ui/Answer";
import { IconButton } from "../../ui/IconButton";
import { LeftOut } from "../../ui/LeftOut";
import { Notice } from "../../ui/Notice";
import { ReachBar } from "../../ui/ReachBar";
import { useKeys } from "../../ui/hooks/useKeys";
import {
  count,
  formatBeforeAfter,
  formatCost,
  formatGain,
  labelUnit,
  nameReach,
} from "../../words";
import { Blockers } from "./Blockers";
import { Contents } from "./Contents";
import { SaveProposal } from "./SaveProposal";
import { Tools } from "./Tools";

/** While a line is being drawn, Undo takes back its last point. */
function stepBack(): void {
  if (drawing.waypoints.value.length)
    drawing.waypoints.value = drawing.waypoints.value.slice(0, -1);
  else drawing.undo();
}

export function DrawPanel({ study }: { study: Study }) {
  const base = drawing.base.value;
  const isEmpty = drawing.isEmpty(drawing.proposal.value);
  useKeys((event) => {
    const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
    if (event.key === "Escape") drawing.waypoints.value = [];
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) drawing.redo();
    else stepBack();
  });
  return (
    <>
      <div class="block stack">
        <div class="title">
          <h2 class="grow">{base ? `Editing “${base.name}”` : "Draw a proposal"}</h2>
          <IconButton
            icon={Undo2}
            label="Undo"
            disabled={!drawing.canUndo.value && !drawing.waypoints.value.length}
            onClick={stepBack}
          />
          <IconButton
            icon={Redo2}
            label="Redo"
            disabled={!drawing.canRedo.value}
            onClick={drawing.redo}
          />
          <IconButton
            icon={Eraser}
            label="Start again"
            disabled={isEmpty && !base}
            onClick={drawing.clearProposal}
          />
        </div>
        <section class="tally" aria-label="Result" aria-live="polite">
          <Answer to={drawing.proposalScore} doing="Scoring" steady>
            {({ headline, cost, sites, unchanged }) => (
              <>
                <div class="pair">
                  <p>
                    <span class="eyebrow">Change</span>
                    <strong class="big gain">{formatGain(headline)}</strong>
                    <span class="hint">
                      {formatBeforeAfter(headline)} {nameReach(headline)}
                    </span>
                  </p>
                  <p>
                    <span class="eyebrow">Cost</span>
                    <strong class="big">{formatCost(cost, study)}</strong>
                    <span class="hint">
                      {labelUnit("", study)} {sites > 0 && `in ${count(sites, "site")}`}
                    </span>
                  </p>
                </div>
                <ReachBar headline={headline} hasPlan />
                <LeftOut study={study} />
                <Notice>{unchanged && `That left access as it was. ${unchanged}`}</Notice>
              </>
            )}
          </Answer>
        </section>
        <Tools study={study} />
        <Blockers study={study} />
      </div>
      {!isEmpty && <Contents study={study} />}
      {!isEmpty && <SaveProposal key={base?.id} study={study} />}
    </>
  );
}
