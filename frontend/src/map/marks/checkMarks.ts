/** What to check first, numbered as in its list. */
import { computed } from "@preact/signals";
import { divIcon, marker, type Map as LeafletMap } from "leaflet";
import { setDetails } from "../../state/route";
import { checks, openCheck } from "../../state/analysis/sensitivity";
import { keepDrawn } from "../frame/createMap";
import type { Mark } from "./marks";
import { PENS } from "../palette";
import { readLines } from "../shapes";

export const checkMarks = computed((): Mark[] => [
  {
    ...PENS.check,
    label: "Street to check",
    shapes: checks.value
      .filter(({ kind }) => kind === "street")
      .map(({ geometry }) => readLines(geometry)),
  },
]);

export const addCheckNumbers = (map: LeafletMap) =>
  keepDrawn(map, () =>
    checks.value.map(({ id, name, lon, lat }, index) => {
      const isOpen = id === openCheck.value?.id;
      const className = isOpen ? "check-number open" : "check-number";
      const icon = divIcon({ className, html: String(index + 1), iconSize: [22, 22] });
      // The list is the keyboard's way to them. The most pressing lie on top.
      const zIndexOffset = 100 * (isOpen ? 1 : -index);
      return marker([lat, lon], { icon, title: name, keyboard: false, zIndexOffset }).on(
        "click",
        () => setDetails({ check: id }),
      );
    }),
  );
