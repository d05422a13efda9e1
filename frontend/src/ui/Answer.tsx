import type { ComponentChildren } from "preact";
import type { Resource } from "../state/resource";
import { Notice } from "./Notice";
import { SlowHint } from "./SlowHint";

interface Props<T> {
  to: Resource<T>;
  /** For example "Finding the route". */
  doing: string;
  /** Dim the last answer while the next is worked out, instead of taking it away. */
  steady?: boolean;
  children: (data: T) => ComponentChildren;
}

/** A small sibling of Loaded, for one part of a panel or a card. */
export function Answer<T>({ to, doing, steady, children }: Props<T>) {
  const data = (steady ? to.held : to.data).value;
  if (to.error.value && data === undefined) {
    return <Notice tone="error">{to.error.value.message}</Notice>;
  }
  if (data === undefined) {
    return (
      <div role="status">
        <p class="row hint">
          <span class="spinner" /> {doing}…
        </p>
        <SlowHint />
      </div>
    );
  }
  return (
    <div class="answer stack" aria-busy={to.busy.value}>
      {children(data)}
    </div>
  );
}
