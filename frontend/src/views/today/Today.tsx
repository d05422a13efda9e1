import type { ComponentChildren } from "preact";
import type { Study } from "../../api/client";
import { settings } from "../../state/drafts/draft";
import { today } from "../../state/shown";
import { Answer } from "../../ui/Answer";
import { LeftOut } from "../../ui/LeftOut";
import { ReachBar } from "../../ui/ReachBar";
import { describeReach, isComfort, sayReach, isFirstOnly } from "../../words";

export function Today({ study, children }: { study: Study; children?: ComponentChildren }) {
  return (
    <section class="today" aria-label="Today">
      {children}
      <Answer to={today} doing="Working out what riders can reach" steady>
        {({ headline }) => (
          <div class="stack tight">
            <p>
              <strong class="big">{sayReach(headline).today}</strong>{" "}
              {describeReach(headline, settings.value ?? study.settings)}
              {headline.share_today !== null &&
                headline.subject !== "trips" &&
                !isFirstOnly(headline) &&
                !isComfort(headline) &&
                `, ${headline.rounded?.share_today ?? ""} of the total if every street were calm`}
            </p>
            <ReachBar headline={headline} hasPlan={false} />
            <LeftOut study={study} />
          </div>
        )}
      </Answer>
    </section>
  );
}
