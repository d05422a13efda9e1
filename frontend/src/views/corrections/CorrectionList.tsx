import { Undo2 } from "lucide-preact";
import { useEffect } from "preact/hooks";
import type { Study } from "../../api/client";
import type { Correction } from "../../api/corrections";
import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { canEdit } from "../../state/access";
import { hoveredCorrection, undo } from "../../state/study/corrections";
import { showFailure } from "../../state/toast";
import { IconButton } from "../../ui/IconButton";
import { useAction } from "../../ui/hooks/useAction";
import { capitalize, formatDay } from "../../words";

interface Props {
  study: Study;
  corrections: Correction[];
}

/** The facts that were saved together, as one entry. */
type Entry = Correction & { keys: string[] };

function gather(corrections: Correction[]): Entry[] {
  const describe = ({ geometry, author, date, note }: Correction) =>
    JSON.stringify([geometry, author, date, note]);
  const groups: Correction[][] = [];
  for (const one of corrections) {
    const last = groups.at(-1);
    const isAlike = (other: Correction) =>
      other.fact !== one.fact && describe(other) === describe(one);
    if (last?.every(isAlike)) last.unshift(one);
    else groups.push([one]);
  }
  return groups.flatMap((group) =>
    group.slice(0, 1).map((first) => ({
      ...first,
      keys: group.map(({ key }) => key),
      change: group.map(({ change }) => change).join(" · "),
    })),
  );
}

export function CorrectionList({ study, corrections, label }: Props & { label: string }) {
  const point = (key?: string) => () => (hoveredCorrection.value = key);
  useEffect(() => () => void point()(), []);
  return (
    <ul class="list corrections" aria-label={label}>
      {gather(corrections).map((one) => (
        <li key={one.key} onMouseEnter={point(one.key)} onMouseLeave={point()}>
          <button
            class="entry"
            onClick={() => lookAt([readLines(one.geometry)], { close: true })}
            onFocus={point(one.key)}
            onBlur={point()}
          >
            <span class="two-lines grow">
              <strong>{capitalize(one.place) || "Unnamed place"}</strong>
              <Change correction={one} />
            </span>
          </button>
          <Undo study={study} correction={one} />
        </li>
      ))}
    </ul>
  );
}

/** The corrections that bear on what a card shows. */
export function CorrectionsHere({ study, corrections }: Props) {
  if (!corrections.length) return null;
  return (
    <div class="corrections-here">
      <h3>Corrected here</h3>
      <ul aria-label="Corrected here">
        {gather(corrections).map((one) => (
          <li key={one.key} class="row">
            <span class="two-lines grow">
              <Change correction={one} />
            </span>
            <Undo study={study} correction={one} />
          </li>
        ))}
      </ul>
    </div>
  );
}

function Change({ correction: { change, author, date, note } }: { correction: Correction }) {
  return (
    <>
      <span>{change}</span>
      <span class="hint">
        {[author, formatDay(date), note && `“${note}”`].filter(Boolean).join(" · ")}
      </span>
    </>
  );
}

function Undo({ study, correction }: { study: Study; correction: Entry }) {
  const { keys, change, place } = correction;
  const undoing = useAction(() => undo(study, keys).catch(showFailure));
  if (!canEdit.value) return null;
  return (
    <IconButton
      icon={Undo2}
      label={`Undo “${change}” at ${place}`}
      disabled={undoing.busy}
      onClick={undoing.run}
    />
  );
}
