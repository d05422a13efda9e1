import { ChevronRight, MapPinned } from "lucide-preact";
import { links } from "../../state/route";

export function ImportCard() {
  return (
    <a class="choice first" href={links.import()}>
      <span class="study-icon">
        <MapPinned size={20} />
      </span>
      <span class="two-lines grow">
        <strong>Import your city</strong>
        <span class="hint">From a place name, OpenStreetMap, or your own streets and zones</span>
      </span>
      <ChevronRight size={16} />
    </a>
  );
}
