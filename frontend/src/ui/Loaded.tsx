import { CloudOff, SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Resource } from "../state/resource";
import { Empty } from "./Empty";

interface Props<T> {
  resource: Resource<T>;
  /** For example "this scenario". */
  what: string;
  /** A link to offer when it cannot be had. */
  wayOut?: ComponentChildren;
  children: (data: T) => ComponentChildren;
}

/** Show a resource once it has arrived; until then, its waiting or error state. */
export function Loaded<T>({ resource, what, wayOut, children }: Props<T>) {
  const data = resource.data.value;
  const error = resource.error.value;
  if (data !== undefined) return <>{children(data)}</>;
  if (!error) {
    return (
      <p class="waiting" role="status">
        <span class="spinner" /> Loading {what}…
      </p>
    );
  }
  return (
    <Empty icon={error.passing ? CloudOff : SearchX} title={`Could not open ${what}`}>
      <p role="alert">{error.message}</p>
      {error.passing ? <p>This page keeps trying.</p> : wayOut}
    </Empty>
  );
}
