import { Notice } from "../../ui/Notice";
import { formatNumber } from "../../words";
import type { Question } from "./api";
import { correct, type Added } from "./draft";

const ONE_DECIMAL = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
const WORDS: Record<string, Record<string, string>> = {
  road_class: {
    motorway: "Motorway or freeway",
    trunk: "Highway",
    primary: "Major arterial",
    secondary: "Minor arterial",
    tertiary: "Collector",
    unclassified: "Minor through road",
    residential: "Local street",
    living_street: "Shared street",
    service: "Alley or driveway",
    track: "Farm or forest track",
    path: "Path open to bicycles",
    ferry: "Ferry",
    other: "Not a street",
  },
  oneway: {
    both: "Two-way",
    along: "One-way, as drawn",
    against: "One-way, against the line",
    north: "One-way, northbound",
    east: "One-way, eastbound",
    south: "One-way, southbound",
    west: "One-way, westbound",
    closed: "Closed both ways",
  },
  lts: {
    1: "LTS 1: suits children",
    2: "LTS 2: suits most adults",
    3: "LTS 3: confident riders",
    4: "LTS 4: few will ride",
    0: "Not rideable",
    unrated: "No rating",
  },
  facility: {
    none: "None, or only signs",
    lane: "Painted lane",
    buffered: "Buffered lane",
    advisory: "Advisory lane",
    shoulder: "Shoulder",
    contraflow: "Contraflow lane",
    light: "Lane with posts",
    protected: "Protected lane or path",
  },
  control: {
    signal: "Signal",
    "all-way stop": "All-way stop",
    none: "Two-way stop, or nothing",
    other: "Something else: leave out",
  },
  access: { open: "Open to bicycles", closed: "Closed to bicycles", "car-free": "Closed to cars" },
};
WORDS.severity = WORDS.injury = {
  fatal: "Fatal",
  serious: "Serious injury",
  minor: "Minor injury",
  unknown: "Severity not known",
  none: "Not hurt",
};
WORDS.cyclist = WORDS.person = { cyclist: "A cyclist", other: "Not a cyclist" };
WORDS.bikeway = {
  ...WORDS.facility,
  protected: "Protected lane",
  path: "Path or trail",
  "protected contraflow": "Protected contraflow lane",
  "protected two-way": "Two-way protected lane",
  "lane on one side": "Painted lane on one side",
  "protected on one side": "Protected lane on one side",
  unbuilt: "Not built yet",
};

/** A column's values, each with what it means. The user settles those that are not known. */
export function MeaningsTable({ file, question }: { file: Added; question: Question }) {
  const { role, column, subject, choices, values, is_open } = question;
  const { meanings = {} } = file.corrections;
  const said = new Map(Object.entries(meanings[role] ?? {}));
  const say = (value: string, meaning: string) =>
    correct(file, { meanings: { ...meanings, [role]: { ...meanings[role], [value]: meaning } } });
  const ofStreets = file.input !== "collisions";
  const whole = ofStreets
    ? `The ${subject} of these streets`
    : "Who was in all of these collisions";
  const title = column ? `What the values of ${column} mean` : whole;
  const choice = (value: string, label: string, known: string) => (
    <select
      aria-label={`Meaning of ${label}`}
      value={said.get(value) ?? known}
      data-unknown={!said.has(value) && !known}
      onChange={(event) => say(value, event.currentTarget.value)}
    >
      <option value="" disabled>
        Choose…
      </option>
      {choices.map((option) => (
        <option key={option} value={option}>
          {WORDS[role]?.[option] ?? option}
        </option>
      ))}
    </select>
  );
  const hasMany = said.has("*") || values.filter(({ meaning }) => !meaning).length > 5;
  return (
    <section class="import-meanings stack tight" aria-label={title}>
      <h3>{title}</h3>
      <Notice tone="caution">
        {is_open &&
          `The result depends on each ${ofStreets ? "street" : "row"}’s ${subject}, and the file does not make it plain. ` +
            "Choose what each value means, or pick another column above."}
      </Notice>
      <div class="import-sample">
        <table>
          <thead>
            <tr>
              <th scope="col">Value</th>
              <th scope="col">Rows</th>
              {ofStreets && <th scope="col">km</th>}
              {ofStreets && <th scope="col">Streets such as</th>}
              <th scope="col">Meaning</th>
            </tr>
          </thead>
          <tbody>
            {values.map(({ value, rows, km, names, meaning }) => (
              <tr key={value}>
                <td title={value}>{value ? <strong>{value}</strong> : <em>Blank</em>}</td>
                <td>{formatNumber(rows)}</td>
                {ofStreets && <td>{km.toLocaleString("en", ONE_DECIMAL)}</td>}
                {ofStreets && <td title={names.join(", ")}>{names.join(", ")}</td>}
                <td>{choice(value, value || "a blank", meaning)}</td>
              </tr>
            ))}
          </tbody>
          {hasMany && (
            <tfoot>
              <tr>
                <td colSpan={ofStreets ? 4 : 2}>
                  <em>Every value that is still unknown</em>
                </td>
                <td>{choice("*", "every other value", "")}</td>
              </tr>
            </tfoot>
          )}
        </table>
      </div>
    </section>
  );
}
