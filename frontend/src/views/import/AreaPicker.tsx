import { geoJSON, type Map as LeafletMap } from "leaflet";
import { useState } from "preact/hooks";
import { effect } from "@preact/signals";
import { keepDrawn } from "../../map/frame/createMap";
import { COLOURS } from "../../map/palette";
import { Field } from "../../ui/Field";
import { MapFrame } from "../../map/frame/MapFrame";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { formatNumber } from "../../words";
import { searchPlaces, type Place } from "./api";
import { place, rectangle, source } from "./draft";

/** The share of the map left around the frame on each side. import.css draws it. */
const MARGIN = 0.15;
const WIDEST_KM = 100;

/** Find a city by name, then take its boundary or a rectangle framed on the map. */
export function AreaPicker() {
  const [words, setWords] = useState(place.value?.words ?? "");
  const [answer, setAnswer] = useState<{ words: string; places: Place[] }>();
  const search = useAction(async () => {
    if (!words.trim()) return;
    const places = await searchPlaces(words);
    setAnswer({ words, places });
    place.value = places[0] && { words, match: 0, found: places[0] };
  });
  const isFramed = source.value === "rectangle";
  return (
    <div class="stack">
      <Field label={isFramed ? "Go to a place" : "City or town"}>
        {(control) => (
          <div class="row">
            <input
              type="text"
              class="grow"
              maxLength={200}
              placeholder="Name, and perhaps the country"
              value={words}
              onInput={(event) => setWords(event.currentTarget.value)}
              onKeyDown={(event) => {
                if (event.key !== "Enter") return;
                event.preventDefault();
                search.run();
              }}
              {...control}
            />
            <button type="button" class="button" disabled={search.busy} onClick={search.run}>
              {search.busy ? "Searching…" : "Search"}
            </button>
          </div>
        )}
      </Field>
      <Notice tone="error">{search.error}</Notice>
      {answer?.places.length === 0 && (
        <Notice>No place has that name. Check the spelling, or add the country.</Notice>
      )}
      {answer?.places.map((found, match) => (
        <label key={match} class="row">
          <input
            type="radio"
            name="place"
            checked={place.value?.match === match}
            onChange={() => (place.value = { words: answer.words, match, found })}
          />
          {found.description}
        </label>
      ))}
      <Notice>{!isFramed && place.value?.found.left_out}</Notice>
      {(isFramed || place.value) && (
        <div class="import-map">
          <MapFrame label="The area to import" setUp={setUpMap} onShowAll={showPlace}>
            {isFramed && <div class="import-frame" />}
          </MapFrame>
        </div>
      )}
      <p class="hint" role="status">
        {isFramed && describeFrame(rectangle.value)}
        Searches and streets come from OpenStreetMap’s contributors.
      </p>
    </div>
  );
}

function describeFrame(bounds: number[] | undefined): string {
  if (!bounds) return "Move and zoom the map until the frame covers your city. ";
  const [west = 0, south = 0, east = 0, north = 0] = bounds;
  const width = (east - west) * 111.2 * Math.cos((south * Math.PI) / 180);
  return `The frame is ${formatNumber(width)} by ${formatNumber((north - south) * 111.2)} km. `;
}

const drawOutline = ({ outline }: Place) =>
  geoJSON(outline as never, { interactive: false, style: { color: COLOURS.plan, weight: 2 } });

function showPlace(map: LeafletMap): void {
  const chosen = place.value;
  if (!chosen) return void map.setView([35, 0], 3);
  const padding = map.getSize().multiplyBy(MARGIN);
  map.fitBounds(drawOutline(chosen.found).getBounds(), { padding, animate: false });
}

function setUpMap(map: LeafletMap): (() => void)[] {
  map.on("moveend", () => {
    const frame = map.wrapLatLngBounds(map.getBounds().pad(-MARGIN));
    const isCity = frame.getSouthWest().distanceTo(frame.getSouthEast()) < WIDEST_KM * 1000;
    const isNear = frame.getNorth() - frame.getSouth() < 1;
    rectangle.value = isCity && isNear ? frame.toBBoxString().split(",").map(Number) : undefined;
  });
  const [west, south = 0, east = 0, north = 0] = rectangle.peek() ?? [];
  const stopFollowing = effect(() => showPlace(map));
  if (west !== undefined && source.peek() === "rectangle") {
    const padding = map.getSize().multiplyBy(MARGIN).subtract([1, 1]);
    map.fitBounds(
      [
        [south, west],
        [north, east],
      ],
      { padding, animate: false },
    );
  }
  return [
    stopFollowing,
    keepDrawn(map, () => (place.value ? [drawOutline(place.value.found)] : [])),
  ];
}
