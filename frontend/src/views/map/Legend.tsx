import type { Signal } from "@preact/signals";
import { ChevronDown } from "lucide-preact";
import type { Study } from "../../api/client";
import { baseMapUrl } from "../../map/base";
import { COLOURS, STRESS } from "../../map/palette";
import { rules } from "../../state/draft";
import { showBaseMap, showStreetNames } from "../../state/layers";
import { newSignals, planned } from "../../state/store";
import { formatNumber } from "../../words";

const STARTS_OPEN = matchMedia("(min-height: 560px) and (min-width: 600px)").matches;

export function Legend({ study }: { study: Study }) {
  const ruled = new Set(rules.value.values());
  return (
    <details class="legend floating" open={STARTS_OPEN}>
      <summary>
        Legend <ChevronDown size={15} />
      </summary>
      <ul>
        {planned.value.length > 0 && <Key colour={COLOURS.plan} width={5} words="New bike lane" />}
        {newSignals.data.value && (
          <li>
            <svg width="24" height="14" aria-hidden="true">
              <circle cx="12" cy="7" r="5" fill="none" stroke={COLOURS.plan} stroke-width="3" />
            </svg>
            New signal
          </li>
        )}
        {ruled.has("keep") && <Key colour={COLOURS.ink} width={3} words="Kept in the next plan" />}
        {ruled.has("avoid") && (
          <Key colour={COLOURS.ink} width={3.5} dashes="0.1 6" words="Ruled out of the next plan" />
        )}
      </ul>
      <p class="hint">Traffic stress today, level 1 to 4</p>
      <ul>
        {STRESS.map(({ lts, colour, width, words }) => (
          <Key
            key={lts}
            colour={colour}
            width={width * 2.4}
            words={`${lts} · ${words}`}
            km={study.km_by_stress[lts] ?? 0}
          />
        ))}
      </ul>
      <div class="row">
        <Toggle label="Street names" shown={showStreetNames} />
        {baseMapUrl.value && <Toggle label="Base map" shown={showBaseMap} />}
      </div>
    </details>
  );
}

function Key(props: {
  colour: string;
  width: number;
  dashes?: string;
  words: string;
  km?: number;
}) {
  return (
    <li>
      <svg width="24" height="14" aria-hidden="true">
        <path
          d="M3 7h18.5"
          stroke={props.colour}
          stroke-width={props.width}
          stroke-dasharray={props.dashes}
          stroke-linecap="round"
        />
      </svg>
      <span class="grow">{props.words}</span>
      {props.km !== undefined && <span class="hint figure">{formatNumber(props.km)} km</span>}
    </li>
  );
}

function Toggle({ label, shown }: { label: string; shown: Signal<boolean> }) {
  return (
    <label>
      <input type="checkbox" checked={shown.value} onChange={() => (shown.value = !shown.value)} />
      {label}
    </label>
  );
}
