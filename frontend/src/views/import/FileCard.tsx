import { CircleAlert, CircleCheck, X } from "lucide-preact";
import { Disclosure } from "../../ui/Disclosure";
import { SelectField } from "../../ui/Field";
import { IconButton } from "../../ui/IconButton";
import { Notice } from "../../ui/Notice";
import { count, describeColumn, describeFrom, formatNumber } from "../../words";
import { dropFlags, type Preview } from "./api";
import { choices, choose, chooseKind, correct, readKind, remove, type Added } from "./draft";
import { LateTextField } from "./LateTextField";
import { MeaningsTable } from "./MeaningsTable";

const ROLES: Record<string, string> = {
  lts: "Stress",
  lts_backward: "Stress the other way",
  road_type: "Second class column",
  oneway: "One-way",
  speed: "Speed limit",
  volume: "Vehicles a day",
  facility: "Bike facility",
  lanes_backward: "Lanes the other way",
  facility_backward: "Facility the other way",
  mean_speed: "Mean speed",
  bikeway: "Type of bikeway",
  bikeway_backward: "Type on the other side",
  control: "Signal or stop",
  mode: "What was counted",
  access: "Bicycles allowed",
  crossing: "Crossing stress at end",
  crossing_backward: "Crossing stress at start",
  trips: "Number of trips",
  injury: "Each person’s injury",
  person: "Each person’s type",
  cyclist: "Cyclist involved",
  killed: "People killed",
  seriously_injured: "People seriously injured",
  injured: "People injured",
  lon: "Longitude or x",
  lat: "Latitude or y",
  geometry: "Shape (WKT)",
};
const ALWAYS_SHOWN = ["lts", "id", "population", "jobs", "cost", "origin", "destination", "trips"];

const SHOWN_FOR_COLLISIONS = ["severity", "date", "cyclist"];

const describeRole = (role: string, { input }: Added) =>
  input === "traffic" && role === "speed"
    ? "85th-percentile speed"
    : (ROLES[role] ?? describeColumn(role));

/** One file: what was read, the guesses, and the means to correct them. */
export function FileCard({ file }: { file: Added }) {
  const { upload, preview, checking } = file;
  const problem = checking ? undefined : (file.failure ?? preview?.problem);
  const isAsking = !file.failure && preview?.questions.some(({ is_open }) => is_open);
  const Icon = problem ? CircleAlert : CircleCheck;
  return (
    <article class="import-file stack" aria-label={upload.name} aria-busy={checking}>
      <header class="row" data-problem={!!problem}>
        {checking ? <span class="spinner" /> : <Icon size={18} />}
        <strong class="clip">{upload.name}</strong>
        <span class="hint grow clip">{describeFile(file)}</span>
        <IconButton icon={X} label={`Remove ${upload.name}`} onClick={() => remove(file)} />
      </header>
      <Notice tone="error">{!isAsking && problem && dropFlags(problem)}</Notice>
      {preview?.kind === "heights" && <RasterGuesses file={file} preview={preview} />}
      {preview && <Guesses file={file} preview={preview} />}
    </article>
  );
}

function describeFile({ upload, preview }: Added): string {
  const { size } = upload;
  const bytes = size < 1e6 ? `${Math.ceil(size / 1e3)} kB` : `${formatNumber(size / 1e6)} MB`;
  if (!preview?.rows) return [preview?.kind, bytes].filter(Boolean).join(" · ");
  const noun = preview.kind === "table" ? "row" : preview.kind.slice(0, -1);
  return [count(preview.rows, noun), preview.crs, bytes].filter(Boolean).join(" · ");
}

const UNITS: Record<string, string> = { "": "As the file says", m: "Metres", ft: "Feet" };

function RasterGuesses({ file, preview }: { file: Added; preview: Preview }) {
  return (
    <>
      <div class="import-fields wide">
        <LateTextField
          label="Coordinate system"
          placeholder={preview.crs ?? "An EPSG code"}
          value={file.corrections.crs ?? ""}
          onChange={(crs) => correct(file, { crs })}
        />
        <SelectField
          label="Heights are in"
          value={choices.value.height_unit}
          choices={Object.keys(UNITS)}
          describe={describeFrom(UNITS)}
          onChange={(height_unit) => choose({ height_unit })}
        />
      </div>
      <p class="hint">{preview.notes.join(" ")}</p>
    </>
  );
}

function Guesses({ file, preview }: { file: Added; preview: Preview }) {
  if (!preview.rows) return null;
  const { corrections } = file;
  const roles = Object.keys(preview.roles);
  const isShown = (role: string) =>
    ALWAYS_SHOWN.includes(role) ||
    (file.input === "collisions" && SHOWN_FOR_COLLISIONS.includes(role)) ||
    !!preview.roles[role] ||
    role in corrections.columns;
  const asksCrs = preview.needs_crs || !!corrections.crs;
  const chooseColumn = (role: string, column: string) => {
    // The old column's values are not the new one's.
    const kept = Object.entries(corrections.meanings ?? {}).filter(([key]) => key !== role);
    correct(file, {
      columns: { ...corrections.columns, [role]: column },
      meanings: Object.fromEntries(kept),
    });
  };
  const listTables = (asked: boolean) =>
    preview.questions
      .filter(({ role, is_open }) => asked === (is_open || role in (corrections.meanings ?? {})))
      .map((question) => <MeaningsTable key={question.role} file={file} question={question} />);
  const roleField = (role: string) => (
    <SelectField
      key={role}
      label={describeRole(role, file)}
      value={corrections.columns[role] ?? preview.roles[role] ?? ""}
      choices={["", ...preview.columns]}
      describe={(column) => column || "None"}
      onChange={(column) => chooseColumn(role, column)}
    />
  );
  const crsField = (
    <LateTextField
      label="Coordinate system"
      placeholder={preview.crs ?? "An EPSG code"}
      value={corrections.crs ?? ""}
      onChange={(crs) => correct(file, { crs })}
    />
  );
  const chooseLayer = (layer: string) => correct(file, { layer, columns: {}, meanings: {} });
  return (
    <>
      <div class="import-fields">
        {file.input === "destinations" && (
          <LateTextField
            key={readKind(file)}
            label="Kind of place"
            hint="Schools, groceries, health, parks, transit, or your own word."
            value={readKind(file)}
            onChange={(kind) => chooseKind(file, kind)}
          />
        )}
        {asksCrs && crsField}
        {preview.layers.length > 0 && (
          <SelectField
            label="Layer"
            value={corrections.layer ?? ""}
            choices={["", ...preview.layers]}
            describe={(layer) => layer || "The likeliest"}
            onChange={chooseLayer}
          />
        )}
        {roles.filter(isShown).map(roleField)}
      </div>
      {listTables(true)}
      <Sample preview={preview} />
      {preview.notes.map((note) => (
        <p key={note} class="hint">
          {note}
        </p>
      ))}
      <Disclosure title="More about this file">
        <div class="import-fields">
          {roles.filter((role) => !isShown(role)).map(roleField)}
          {!asksCrs && preview.kind !== "table" && crsField}
          {/\.(xlsx?|ods)$/i.test(preview.file) && (
            <LateTextField label="Sheet" value={corrections.layer ?? ""} onChange={chooseLayer} />
          )}
        </div>
        {listTables(false)}
      </Disclosure>
    </>
  );
}

/** The first rows, with the columns that have a role in front. */
function Sample({ preview }: { preview: Preview }) {
  const roleOf = new Map(Object.entries(preview.roles).map(([role, column]) => [column, role]));
  const columns = preview.columns
    .map((name, at) => ({ name, at, role: roleOf.get(name) }))
    .sort((one, other) => Number(!one.role) - Number(!other.role));
  if (!columns.length) return null;
  return (
    <div
      class="import-sample"
      role="region"
      aria-label={`First rows of ${preview.file}`}
      tabIndex={0}
    >
      <table>
        <thead>
          <tr>
            {columns.map(({ name, role }) => (
              <th key={name} scope="col" data-used={!!role}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {preview.sample.map((row, number) => (
            <tr key={number}>
              {columns.map(({ at }) => (
                <td key={at}>{row[at]}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
