import { ChevronRight } from "lucide-preact";
import type { Study } from "../../api/client";
import type { Blocker } from "../../api/questions";
import { lookAt } from "../../map/camera";
import { readLines, toPlace } from "../../map/shapes";
import {
  addFix,
  blockers,
  hasBlockers,
  showBlockers,
  showsBlockers,
} from "../../state/analysis/blockers";
import { showFailure } from "../../state/toast";
import { Answer } from "../../ui/Answer";
import { useAction } from "../../ui/hooks/useAction";
import { capitalize, describeCost, formatPercent, formatSigned } from "../../words";

/** The crossings and gaps that hold a plan back. It opens by itself if they hold back much. */
export function Blockers({ study }: { study: Study }) {
  const adding = useAction((fix: Blocker) => addFix(study.id, fix).catch(showFailure));
  if (!hasBlockers.value) return null;
  return (
    <details
      class="disclosure blockers"
      open={showsBlockers.value}
      onToggle={(event) => showBlockers(event.currentTarget.open)}
    >
      <summary>
        <ChevronRight size={16} />
        What still blocks it
      </summary>
      {showsBlockers.value && (
        <Answer to={blockers} doing="Looking for blocked crossings and gaps" steady>
          {({ fixes, sentence }) =>
            fixes.length ? (
              <ul class="list" aria-label="What still blocks it">
                {fixes.map((fix, index) => (
                  <li key={index}>
                    <Fix study={study} fix={fix} />
                    <button
                      class="button"
                      aria-label={`Add the fix at ${fix.name}`}
                      disabled={adding.busy || blockers.busy.value}
                      onClick={() => adding.run(fix)}
                    >
                      Add
                    </button>
                  </li>
                ))}
              </ul>
            ) : (
              <p class="hint">{sentence}</p>
            )
          }
        </Answer>
      )}
    </details>
  );
}

function Fix({ study, fix }: { study: Study; fix: Blocker }) {
  const { name, geometry, points, cost, percent, reach_gained } = fix;
  return (
    <button class="entry" onClick={() => lookAt([readLines(geometry), [points.map(toPlace)]])}>
      <span class="two-lines grow">
        {capitalize(name)}
        <span class="hint">
          {capitalize(fix.fix)}
          {cost > 0 && ` · ${describeCost(cost, study)}`}
        </span>
      </span>
      <span class="figure gain">{formatPercent(percent) ?? formatSigned(reach_gained)}</span>
    </button>
  );
}
