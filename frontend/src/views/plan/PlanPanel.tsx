import type { Study } from "../../api/client";
import { links } from "../../state/route";
import { config, today } from "../../state/store";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { describeReach, formatReach } from "../../words";
import { PlanForm } from "./PlanForm";

export function PlanPanel({ study }: { study: Study }) {
  return (
    <>
      <section class="block stack tight" aria-label="Today">
        <Today study={study} />
        {study.made_up && (
          <Notice>
            This town is made up, so that you can try Lanewise. To plan for a real place,{" "}
            <a href={links.studies()}>add your own study</a>.
          </Notice>
        )}
      </section>
      <Loaded resource={config} what="the settings">
        {(config) => <PlanForm study={study} config={config} />}
      </Loaded>
    </>
  );
}

function Today({ study }: { study: Study }) {
  const headline = today.data.value?.headline;
  return (
    <div class="today">
      <h2 class="eyebrow">Today</h2>
      {headline ? (
        <p>
          <strong class="big">{formatReach(headline.today, headline)}</strong>{" "}
          {describeReach(headline, study.settings)}
        </p>
      ) : today.error.value ? (
        <Notice tone="error">{today.error.value.message}</Notice>
      ) : (
        <p class="row hint" role="status">
          <span class="spinner" /> Working out what riders can reach today…
        </p>
      )}
    </div>
  );
}
