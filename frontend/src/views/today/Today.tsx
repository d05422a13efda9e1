import type { ComponentChildren } from "preact";
import type { Study } from "../../api/client";
import { settings } from "../../state/draft";
import { today } from "../../state/shown";
import { Answer } from "../../ui/Answer";
import { describeReach, formatReach } from "../../words";

export function Today({ study, children }: { study: Study; children?: ComponentChildren }) {
  return (
    <section class="today" aria-label="Today">
      {children}
      <Answer to={today} doing="Working out what riders can reach" steady>
        {({ headline }) => (
          <p>
            <strong class="big">{formatReach(headline.today, headline)}</strong>{" "}
            {describeReach(headline, settings.value ?? study.settings)}
          </p>
        )}
      </Answer>
    </section>
  );
}
