import { ChevronDown } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { baseMapUrl } from "../../map/frame/base";
import { collisionMarks, hotSpotMarks } from "../../map/marks/collisionMarks";
import { shownJunctions } from "../../map/marks/corrections";
import {
  COLLISIONS,
  GRADIENTS,
  ISLANDS,
  JUNCTIONS,
  listStress,
  NO_HEIGHTS,
  SMALL_ISLANDS,
} from "../../map/palette";
import { shading } from "../../map/zones/shading";
import { MARKS, showsHills, showsStress } from "../../map/studyMap";
import { safety, showsCollisions } from "../../state/study/collisions";
import { origin } from "../../state/analysis/explain";
import * as state from "../../state/layers";
import { activeTool } from "../../state/drafts/proposal";
import { setDetails } from "../../state/route";
import { settled } from "../../state/shown";
import { calmLimit } from "../../state/store";
import { Answer } from "../../ui/Answer";
import { CheckField } from "../../ui/Field";
import { IconButton } from "../../ui/IconButton";
import { Swatch } from "../../ui/Swatch";
import { capitalize, count, formatNumber } from "../../words";
import { FlowKeys } from "../flows/FlowKeys";

const STARTS_OPEN = matchMedia("(min-height: 560px) and (min-width: 600px)").matches;

/** The choice of layer, and a key to everything on the map. */
export function Legend({ study }: { study: Study }) {
  const [open, setOpen] = useState(STARTS_OPEN);
  const keyed = MARKS.flatMap(({ marks }) => marks.value).filter(
    ({ label, shapes }) => label && shapes.length,
  );
  const bind = (shown: typeof state.showBaseMap) => ({
    value: shown.value,
    onChange: (on: boolean) => void (shown.value = on),
  });
  return (
    <section class="legend floating" aria-label="Legend" data-open={open}>
      {open && (
        <div class="legend-keys">
          {keyed.length > 0 && (
            <ul>
              {keyed.map((mark, index) => (
                <Key key={index} words={mark.label ?? ""}>
                  <Swatch {...mark} />
                </Key>
              ))}
            </ul>
          )}
          {showsStress.value && <StressKeys study={study} />}
          {showsHills.value && <HillKeys study={study} />}
          {state.layer.value === "islands" && <IslandKeys />}
          {state.layer.value === "flows" && <FlowKeys />}
          {showsCollisions.value && <CollisionKeys />}
          <ZoneKeys />
          <div class="row">
            <CheckField label="Street names" {...bind(state.showStreetNames)} />
            {baseMapUrl.value && <CheckField label="Base map" {...bind(state.showBaseMap)} />}
          </div>
        </div>
      )}
      <footer class="row">
        <div class="segments grow" role="group" aria-label="Layer">
          {state.layers.value.map((layer) => (
            <button
              key={layer}
              aria-pressed={layer === state.layer.value}
              onClick={() => setDetails({ layer })}
            >
              {capitalize(layer)}
            </button>
          ))}
        </div>
        <IconButton
          icon={ChevronDown}
          label={open ? "Hide the legend" : "Show the legend"}
          onClick={() => setOpen(!open)}
        />
      </footer>
    </section>
  );
}

function Key({ words, km, children }: { words: string; km?: number; children: ComponentChildren }) {
  return (
    <li>
      {children}
      <span class="grow clip">{words}</span>
      {km !== undefined && <span class="hint figure">{formatNumber(km)} km</span>}
    </li>
  );
}

function StressKeys({ study }: { study: Study }) {
  return (
    <div>
      <h2>Traffic stress today</h2>
      <ul>
        {listStress(calmLimit.value).map(({ lts, colour, width, words }) => (
          <Key key={lts} words={`${lts} · ${words}`} km={study.km_by_stress[lts] ?? 0}>
            <Swatch colour={colour} width={width * 2.4} />
          </Key>
        ))}
        {JUNCTIONS.filter(({ states }) =>
          shownJunctions.value.some((one) => states.includes(one.state)),
        ).map(({ label, fill, edge, radius }) => (
          <Key key={label} words={label}>
            <svg width="24" height="14" aria-hidden="true">
              <circle cx="12" cy="7" r={radius} fill={fill} stroke={edge} stroke-width="1.5" />
            </svg>
          </Key>
        ))}
      </ul>
      {!activeTool.value && <p class="hint">Click a street for the reason.</p>}
    </div>
  );
}

function HillKeys({ study }: { study: Study }) {
  const sum = (kms: number[]) => kms.reduce((total, km) => total + km, 0);
  const all = sum(study.km_by_stress.slice(1));
  const hasGaps = sum(study.km_by_gradient ?? []) < 0.995 * all;
  return (
    <div>
      <h2>Gradient</h2>
      <ul>
        {GRADIENTS.map(({ from, colour, width, words }, band) => (
          <Key key={from} words={words} km={study.km_by_gradient?.[band]}>
            <Swatch colour={colour} width={width * 2.4} />
          </Key>
        ))}
        {hasGaps && (
          <Key words={NO_HEIGHTS.words}>
            <Swatch colour={NO_HEIGHTS.colour} width={2} />
          </Key>
        )}
      </ul>
    </div>
  );
}

function CollisionKeys() {
  const marks = [...collisionMarks.value, ...hotSpotMarks.value];
  const drawn = Object.values(COLLISIONS).filter(({ colour }) =>
    marks.some((mark) => mark.colour === colour && mark.shapes.length),
  );
  return (
    <Answer to={safety} doing={settled.value ? "Placing the collisions" : "Waiting for the plan"}>
      {({ first_year: first, last_year: last }) => (
        <div>
          <h2>Collisions{first && `, ${[...new Set([first, last])].join(" to ")}`}</h2>
          <ul class="bands">
            {drawn.map(({ words, width, ...pen }) => (
              <Key key={words} words={words}>
                <Swatch {...pen} width={Math.min(width, "spot" in pen ? 13 : 7)} />
              </Key>
            ))}
          </ul>
          <p class="hint">A street with none may be one that few dare to ride, not a safe one.</p>
        </div>
      )}
    </Answer>
  );
}

function IslandKeys() {
  return (
    <div>
      <h2>Low-stress islands {state.islandsOf.value?.scenario ? "with this plan" : "today"}</h2>
      <Answer to={state.islands} doing="Finding the islands">
        {({ islands, count: all }) => (
          <ul>
            {ISLANDS.slice(0, islands.length).map(({ colour }, rank) => (
              <Key
                key={rank}
                words={rank ? `Number ${rank + 1}` : "The largest"}
                km={islands[rank]?.km}
              >
                <Swatch colour={colour} width={3} />
              </Key>
            ))}
            {all > ISLANDS.length && (
              <Key words={count(all - ISLANDS.length, "smaller one")}>
                <Swatch colour={SMALL_ISLANDS.colour} width={2} />
              </Key>
            )}
          </ul>
        )}
      </Answer>
      <p class="hint">Leaving an island means meeting a stressful street.</p>
    </div>
  );
}

function ZoneKeys() {
  const shaded = shading.value;
  const canClick = state.showsZones.value && !origin.value && !activeTool.value;
  if (!shaded) {
    if (!state.showsZones.value || origin.value) return null;
    return (
      <Answer
        to={state.zoneScores}
        doing={settled.value ? "Scoring the zones" : "Waiting for the plan"}
      >
        {() => null}
      </Answer>
    );
  }
  return (
    <div aria-busy={state.zones.busy.value || state.zoneScores.busy.value}>
      <h2>{shaded.title}</h2>
      <ul class={shaded.bands.length > 3 ? "bands" : undefined}>
        {shaded.bands.map(({ colour, label }) => (
          <Key key={label} words={label}>
            <span class="patch" style={{ background: colour }} />
          </Key>
        ))}
      </ul>
      {!shaded.bands.length && <p>No zone changes.</p>}
      {canClick && <p class="hint">Click a zone for its reach.</p>}
    </div>
  );
}
