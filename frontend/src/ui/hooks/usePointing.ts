import { useEffect } from "preact/hooks";
import type { Lines } from "../../map/shapes";
import { pointedAt } from "../../state/analysis/explain";

const leave = () => void (pointedAt.value = undefined);

/** The handlers that light these lines on the map while a row has the pointer or the focus. */
export function usePointing(lines: Lines) {
  const enter = () => void (pointedAt.value = lines);
  useEffect(() => leave, []);
  return { onMouseEnter: enter, onMouseLeave: leave, onFocus: enter, onBlur: leave };
}
