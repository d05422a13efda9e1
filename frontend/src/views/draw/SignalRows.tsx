import { X } from "lucide-preact";
import { lookAt } from "../../map/camera";
import { readLines } from "../../map/shapes";
import { newSignals } from "../../state/shown";
import { IconButton } from "../../ui/IconButton";

/** The shown plan's new signals, as rows of a list. */
export function SignalRows({
  nodes,
  onRemove,
}: {
  nodes: string[];
  onRemove?: (node: string) => void;
}) {
  const crossings = newSignals.held.value?.features ?? [];
  return (
    <>
      {nodes.map((node) => {
        const crossing = crossings.find(({ properties }) => properties.node === node);
        const name = crossing?.properties.name || `Crossing ${node}`;
        return (
          <li key={node}>
            <button class="entry" onClick={() => lookAt([readLines(crossing?.geometry)])}>
              <span class="two-lines grow">
                New signal <span class="hint">{name}</span>
              </span>
            </button>
            {onRemove && (
              <IconButton
                icon={X}
                label={`Remove the signal at ${name}`}
                onClick={() => onRemove(node)}
              />
            )}
          </li>
        );
      })}
    </>
  );
}
