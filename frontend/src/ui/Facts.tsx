import { Fragment } from "preact";

/** Labelled values. Those that are empty, 0 or false are left out. */
export function Facts({ of }: { of: Record<string, string | number | false | null | undefined> }) {
  return (
    <dl class="facts">
      {Object.entries(of)
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}
