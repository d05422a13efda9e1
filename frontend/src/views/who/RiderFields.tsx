import type { Study } from "../../api/client";
import {
  chooseSettings,
  KMH,
  changeDraft,
  readDraft,
  readSettings,
} from "../../state/drafts/draft";
import { describeRider, findRider, listRiders, type Rider } from "../../state/drafts/who";
import { NumberField, SelectField } from "../../ui/Field";
import { describeCalmLimit } from "../../words";

const OWN = "own rider";

/** A ready rider. Changing anything about them makes a rider of the planner's own. */
export function RiderFields({ study }: { study: Study }) {
  const draft = readDraft(study);
  const [settings, adult] = [readSettings(draft), findRider("adult")];
  const rider = settings.rider ?? (adult && { ...adult, max_lts: settings.max_lts });
  if (!rider) return null;
  const change = (changes: Partial<Rider>) => {
    const own = { ...rider, ...changes, name: findRider(rider.name) ? OWN : rider.name };
    chooseSettings(study, { ...settings, rider: own, max_lts: own.max_lts });
  };
  const choose = (name: string) => {
    const ready = findRider(name);
    if (!ready) {
      change({});
      return;
    }
    const minutes = ready.minutes ?? (rider.minutes ? study.settings.minutes : settings.minutes);
    chooseSettings(study, { ...settings, rider: ready, max_lts: ready.max_lts, minutes });
  };
  const likeOnHills = listRiders().find(({ uphill }) => uphill === rider.uphill)?.name ?? "";
  const names = listRiders().map(({ name }) => name);
  return (
    <>
      <div class="pair">
        <SelectField
          label="Rider"
          choices={[...names, names.includes(rider.name) ? OWN : rider.name]}
          describe={describeRider}
          value={rider.name}
          onChange={choose}
        />
        <NumberField
          label="Speed on the flat"
          unit="km/h"
          {...KMH}
          required
          value={draft.rider ? draft.kmh : String(rider.kmh)}
          onChange={(kmh) => {
            change({});
            changeDraft(study, { kmh });
          }}
        />
      </div>
      <SelectField
        label="Streets that count as low stress"
        choices={["1", "2", "3"]}
        describe={describeCalmLimit}
        value={draft.max_lts}
        onChange={(limit) => change({ max_lts: Number(limit) })}
      />
      {study.km_by_gradient && (
        <SelectField
          label="On hills"
          choices={[...new Set([...names, likeOnHills])]}
          describe={(name) => (name ? `Like ${name === "child" ? "a" : "an"} ${name}` : "As given")}
          value={likeOnHills}
          onChange={(name) => {
            const { uphill, downhill } = findRider(name) ?? rider;
            change({ uphill, downhill });
          }}
        />
      )}
    </>
  );
}
